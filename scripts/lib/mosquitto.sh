# shellcheck shell=bash
# A Mosquitto in .env/mosquitto/bin. Installing Debian's package would start a system service.

setup_mosquitto() {
  local home=$PWD/.env/mosquitto program
  # The broker's --help ends in a failure, so its output is the sign of life.
  [[ $("$home/bin/mosquitto" --help 2>&1) == "mosquitto version"* ]] && return

  step "Getting Mosquitto"
  rm -rf "$home"
  local search=$home/usr/sbin:$home/usr/bin:$PATH:/usr/sbin
  PATH=$search command -v mosquitto >/dev/null || unpack_packages "$home" mosquitto
  local libraries
  libraries=$(mkdir -p "$home/bin" && find "$home" -name 'lib*.so*' -printf '%h:')
  for program in mosquitto_passwd mosquitto; do
    printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %q "$@"\n' \
      "${libraries%:}" "$(PATH=$search command -v $program)" >"$home/bin/$program"
    chmod +x "$home/bin/$program"
  done
}
