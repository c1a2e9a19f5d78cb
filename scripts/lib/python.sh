# shellcheck shell=bash
# uv, the interpreters and the environments.

UV_VERSION=0.13.15
uv=$PWD/.env/uv/bin/uv

setup_uv() {
  [[ $("$uv" --version 2>&1) == "uv $UV_VERSION "* ]] && return
  step "Getting uv"
  rm -rf .env/uv
  local pip=(python3 -m pip)
  if ! "${pip[@]}" --version &>/dev/null; then
    # Debian's Python comes without pip, but pip can run straight from its wheel.
    [[ -e /etc/ssl/certs/ca-certificates.crt ]] || install_packages ca-certificates
    unpack_packages .env/uv/pip python3-pip-whl
    pip=(python3 "$(echo .env/uv/pip/usr/share/python-wheels/pip-*.whl)/pip")
  fi
  PIP_ROOT_USER_ACTION=ignore "${pip[@]}" install --quiet --disable-pip-version-check \
    --target .env/uv "uv==$UV_VERSION"
}

# find_python VERSION
# Prints what to give uv as --python.
find_python() {
  [[ $1 == 3.14 ]] || { echo "$1" && return; }
  # Home Assistant refuses the first two releases of 3.14.
  local wanted='>=3.14.2,<3.15' debian=${XDG_CACHE_HOME:-$HOME/.cache}/python314
  if [[ ! -e $debian/.ready ]]; then
    "$uv" python find --system --no-project "$wanted" 2>/dev/null && return
    step "Getting Python 3.14"
    "$uv" python install --no-bin "$wanted" 2>/dev/null && echo "$wanted" && return
    step "uv cannot download it, so unpacking Debian's into $debian"
    unpack_python314 "$debian" >&2
  fi
  echo "$debian/usr/bin/python3.14"
}

# unpack_python314 FOLDER
# Debian 14 ("forky") has Python 3.14, built for a newer C library than this machine may have. So
# it is unpacked with all of its libraries, and told to load those.
unpack_python314() {
  local root=$1 python=$1/usr/bin/python3.14 mirror loader libraries
  mirror=$(debian_mirror)
  rm -rf "$root"
  mkdir -p "$root"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror forky main" \
    >"$root/sources.list"
  # An empty status file makes apt believe that nothing is installed.
  unpack_packages "$root" python3.14 libpython3.14-dev libstdc++6 Dir::State::status=/dev/null \
    "Dir::Etc::SourceList=$root/sources.list" Dir::Etc::SourceParts=/dev/null
  unpack_packages "$root/patchelf" patchelf

  loader=$(echo "$root"/usr/lib/*-linux-*/ld-linux*.so.*)
  libraries=$(dirname "$loader")
  "$root/patchelf/usr/bin/patchelf" --set-interpreter "$loader" "$python"
  # Unlike a RUNPATH, an RPATH also serves the extension modules that Python loads.
  "$root/patchelf/usr/bin/patchelf" --force-rpath --set-rpath "$libraries" "$python"
  # The machine's compiler does not search the folder to which the general pyconfig.h points.
  cp "$root"/usr/include/*-linux-*/python3.14/pyconfig.h "$root/usr/include/python3.14/"
  "$python" -c 'import ctypes, sqlite3, ssl, zlib'
  touch "$root/.ready"
}

# environment NAME PYTHON_VERSION UV_PIP_INSTALL_ARGUMENT...
# Brings .env/NAME up to date with pyproject.toml.
environment() {
  local home=$PWD/.env/$1 version=$2 python wanted
  shift 2
  # An environment breaks when its interpreter goes away or the checkout moves.
  if ! { "$home/bin/python" -c '' && grep -qF "$home" "$home/bin/activate"; } 2>/dev/null; then
    setup_uv
    python=$(find_python "$version")
    "$uv" venv --quiet --clear --no-project --python "$python" "$home"
  fi

  wanted=$(echo "$*" | cat - pyproject.toml | sha256sum)
  [[ -e $home/.installed && $(<"$home/.installed") == "$wanted" ]] && return
  setup_uv
  step "Installing packages into ${home#"$PWD"/}"
  "$uv" pip install --python "$home/bin/python" --compile-bytecode "$@"
  echo "$wanted" >"$home/.installed"
}
