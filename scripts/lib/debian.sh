# shellcheck shell=bash
# Debian's packages, either installed for the whole machine or unpacked into a folder.

# install_packages PACKAGE...: the only step of the set-up that needs root.
install_packages() {
  local as_root=()
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "As root, run: apt-get install $*"
    echo "Installing $* needs root." >&2
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@"
}

# unpack_packages FOLDER APT_ARGUMENT...: unpacks packages, and the dependencies that the machine
# lacks. apt works in a scratch folder and no package script runs, so this needs no root and can
# start no service.
unpack_packages() (
  folder=$1
  shift
  command -v apt-get >/dev/null || fail "This is not Debian: install $* yourself."
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  chmod 755 "$scratch"
  mkdir -p "$scratch/lists/partial" "$scratch/archives/partial" "$folder"
  options=(-qq -o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch"
    -o Debug::NoLocking=true -o Acquire::Languages=none)
  packages=()
  for argument; do
    if [[ $argument == *=* ]]; then options+=(-o "$argument"); else packages+=("$argument"); fi
  done
  apt-get "${options[@]}" update
  apt-get "${options[@]}" install --download-only --reinstall --no-install-recommends "${packages[@]}"
  for package in "$scratch"/archives/*.deb; do
    dpkg-deb --extract "$package" "$folder"
  done
)
