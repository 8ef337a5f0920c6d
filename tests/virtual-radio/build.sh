#!/usr/bin/env bash
# Builds the virtual radio if it is out of date, and prints the folder for SOAPY_SDR_PLUGIN_PATH.
set -euo pipefail

sources=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
folder=$(cd "$sources/../.." && pwd)/artifacts/virtual-radio
module=$folder/libNomaVirtual.so

if [[ ! -f $module || -n $(find "$sources" -type f -newer "$module") ]]; then
  mkdir -p "$folder"
  # Built under another name and then renamed, so that two builds at once do no harm.
  partial=$(mktemp "$folder/partial.XXXXXX")
  trap 'rm -f "$partial"' EXIT
  # Lets the loops be vectorised. -ffast-math itself would change the whole process's rounding as the module loads.
  fast_maths=(-fcx-limited-range -fno-math-errno -fno-trapping-math -fno-signed-zeros -ffinite-math-only -fassociative-math
    -fopenmp-simd)
  # As one translation unit, which reads the standard headers once.
  # shellcheck disable=SC2086 # CXXFLAGS is a list of words.
  if ! printf '#include "%s"\n' "$sources"/*.cpp |
    "${CXX:-c++}" -std=c++17 -O3 "${fast_maths[@]}" -Wall -Wextra -shared -fPIC -pthread ${CXXFLAGS:-} \
      -x c++ - -o "$partial" -lSoapySDR >&2; then
    echo "The virtual radio needs a C++ compiler and SoapySDR's headers: on Debian, g++ and libsoapysdr-dev." >&2
    exit 1
  fi
  chmod 755 "$partial"
  mv "$partial" "$module"
fi

echo "$folder"
