# SPDX-License-Identifier: GPL-2.0
#
# Turns the results of programs_test into the tables of Documentation/clients.rst.
# A cell has the right answers, and the wrong ones in brackets.

function rule(columns,    i, text) {
	text = "====================="
	for (i = 0; i < columns; i++)
		text = text " ======="
	print text
}

function row(first, cells, columns,    i, text) {
	text = sprintf("%-21s", first)
	for (i = 1; i <= columns; i++)
		text = text sprintf(" %-7s", cells[i])
	sub(/ +$/, "", text)
	print text
}

function table(company, title,    columns, i, n, scene, face, scenes, faces, cells) {
	for (scene = 1; scene <= 3; scene++) {
		for (face = 1; face <= 3; face++) {
			if (!((company, SCENES[scene], FACES[face]) in played))
				continue
			scenes[++columns] = SCENES[scene]
			faces[columns] = FACES[face]
		}
	}
	print ""
	rule(columns)
	row(title, scenes, columns)
	row("Client", faces, columns)
	rule(columns)
	for (n = 1; n <= clients; n++) {
		for (i = 1; i <= columns; i++)
			cells[i] = result[company, names[n], scenes[i], faces[i]]
		row(names[n], cells, columns)
	}
	rule(columns)
}

BEGIN {
	FS = "\t"
	split("sound sick replug", SCENES, " ")
	split("N_TTY tty node", FACES, " ")
}

!seen[$2]++ { names[++clients] = $2 }

{
	played[$1, $3, $4]
	result[$1, $2, $3, $4] = $5 ($6 ? " (" $6 ")" : "")
}

END {
	table("alone", "Alone")
	table("together", "Together")
}
