#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# npm.sh PACKAGE: install it from npm into the cache, and print its node_modules.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

declare -A versions=([modbus-serial]=8.0.25 [eslint]=8.57.1)

package=$1@${versions[$1]?no such package}
dir=$CACHE/npm/$package
mkdir -p "$dir"
exec 9>"$dir.lock"
flock 9
if [ ! -e "$dir/installed" ]; then
	slowly "installing $package" "$dir.log" \
		npm install --prefix "$dir" --ignore-scripts --no-audit --no-fund "$package"
	touch "$dir/installed"
fi
echo "$dir/node_modules"
