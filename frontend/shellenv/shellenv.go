// Package shellenv writes the shell commands that make clang accept -fcilktool=cilkmem.
package shellenv

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cilkmem/internal/install"
)

// Script returns commands for a POSIX shell. They put the tree's links named clang and clang++,
// and its commands, first on PATH, and its cilkmem.pc first on PKG_CONFIG_PATH. Evaluating them
// again changes nothing.
func Script(tree install.Tree) (string, error) {
	if strings.Contains(tree.Prefix, ":") {
		return "", fmt.Errorf("PATH cannot hold %s, as its name has a colon: move the installed tree", tree.Prefix)
	}
	return prepend("PATH", tree.CompilerLinks(), tree.Bin()) +
		prepend("PKG_CONFIG_PATH", filepath.Join(tree.Lib(), "pkgconfig")), nil
}

// prepend puts the first folder at the head of a search path, and the others after it unless they
// are already there: moving /usr/bin forward would hide the user's own compiler.
func prepend(variable string, first string, others ...string) string {
	var script strings.Builder
	add := func(folder, alreadyThere string) {
		fmt.Fprintf(&script, "case \":${%[1]s-}:\" in %[2]s) ;; *) %[1]s=%[3]s\"${%[1]s:+:$%[1]s}\" ;; esac;\n",
			variable, alreadyThere, quote(folder))
	}
	for _, folder := range slices.Backward(others) {
		add(folder, "*:"+quote(folder)+":*")
	}
	add(first, ":"+quote(first)+":*")
	fmt.Fprintf(&script, "export %s;\n", variable)
	return script.String()
}

func quote(word string) string {
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
