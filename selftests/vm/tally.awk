# SPDX-License-Identifier: GPL-2.0
#
# Turns a machine's log into one line for each test: pass, fail or skip, and
# its name. A suite that ends badly or reports nothing fails as a whole.

function report(verdict, name) {
	print verdict, where, suite ":", name
	tests++
	failed += verdict == "fail"
}

/^suite: start / {
	suite = $3
	tests = failed = 0
}

/^(not )?ok [0-9]+ / {
	name = $0
	sub(/^(not )?ok [0-9]+ /, "", name)
	report($1 == "not" ? "fail" : /# SKIP/ ? "skip" : "pass", name)
}

/^suite: end / && (!tests || ($4 && !failed)) {
	report("fail", tests ? "it ended with an error" : "it ran no test")
}
