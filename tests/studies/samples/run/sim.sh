[ {n} != 9 ] || exit 3
awk 'BEGIN { print "cost =", {n} * ("{metal}" == "tin" ? 2 : 3) - {rate}; print "load =", {n} * {rate} + 1 }'
