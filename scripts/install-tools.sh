#!/bin/sh
# Installs the programs that some tests drive. Where that is not allowed, those tests skip and name their package.
set -u
cd "$(dirname "$0")/.." || exit 1

PACKAGES="assimp-utils chromium firefox-esr fonts-dejavu-core libegl-mesa0 libegl1 libgl1 libgl1-mesa-dri libglx-mesa0
libgomp1 libosmesa6 libusb-1.0-0 mono-devel mono-mcs xauth xdotool xvfb"
GLTF_VALIDATOR="gltf-validator@2.0.0-dev.3.10"

install_packages() {
    command -v npm >/dev/null || PACKAGES="$PACKAGES npm"
    missing=""
    for package in $PACKAGES; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
        # shellcheck disable=SC2086
        apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
    else
        echo "Some tests may skip. On Debian or Ubuntu they need: sudo apt-get install$missing"
    fi
}

install_packages || echo "Could not install the system packages; the tests that need them will say so."
if [ ! -d .tools/node_modules/gltf-validator ] && command -v npm >/dev/null; then
    npm install --silent --no-package-lock --no-save --prefix .tools "$GLTF_VALIDATOR" ||
        echo "Could not install $GLTF_VALIDATOR; the tests that need it will say so."
fi
