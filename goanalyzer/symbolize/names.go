package symbolize

import (
	"strings"

	"github.com/ianlancetaylor/demangle"
)

// lambda stands for a lambda's class, and for its call operator.
const lambda = "{lambda}"

func isMangled(symbol string) bool { return strings.HasPrefix(symbol, "_Z") }

// demangler remembers its answers, since a deeply templated name takes milliseconds.
type demangler map[string]string

// readable gives a qualified name without parameters or template arguments, and the suffix
// that marks a compiler's copy or part of the function, such as ".cold".
func (d demangler) readable(symbol string) (name, clone string) {
	name = symbol
	if dot := strings.IndexByte(symbol, '.'); dot > 0 {
		name, clone = symbol[:dot], symbol[dot:]
	}
	if !isMangled(name) {
		return name, clone
	}
	if _, known := d[name]; !known {
		d[name] = name
		tolerate(func() {
			const maxLengthBits = 12 // substitutions let a short symbol expand exponentially
			d[name] = tidy(demangle.Filter(name, demangle.NoParams, demangle.NoTemplateParams,
				demangle.NoEnclosingParams, demangle.MaxLength(maxLengthBits)))
		})
	}
	return d[name], clone
}

// tidy makes a demangled name equal to the one that debug information gives for the function.
func tidy(demangled string) string {
	name := ""
	parts := splitQualified(demangled)
	for i := len(parts) - 1; i >= 0; i-- {
		part, _, _ := strings.Cut(parts[i], "[abi:")
		if i < len(parts)-1 && !strings.HasPrefix(part, "operator") {
			part, _, _ = strings.Cut(part, "(") // also empties "(anonymous namespace)"
		}
		if strings.HasPrefix(part, "{lambda") || strings.HasPrefix(part, "$_") {
			part = lambda
		}
		if strings.HasPrefix(part, "operator()") {
			part = "operator()"
		}
		name = qualify(part, name)
	}
	return name
}

// splitQualified splits at each "::" outside parentheses.
func splitQualified(name string) []string {
	var parts []string
	depth, start := 0, 0
	for i := 0; i < len(name); i++ {
		switch {
		case name[i] == '(':
			depth++
		case name[i] == ')':
			depth--
		case depth == 0 && strings.HasPrefix(name[i:], "::"):
			parts = append(parts, name[start:i])
			i++
			start = i + 1
		}
	}
	return append(parts, name[start:])
}

func qualify(outer, inner string) string {
	if outer == "" || inner == "" {
		return outer + inner
	}
	if outer == lambda && (inner == "operator()" || strings.HasPrefix(inner, "operator()::")) {
		return outer + strings.TrimPrefix(inner, "operator()")
	}
	return outer + "::" + inner
}

func withoutTemplateArguments(name string) string {
	from := 0
	for _, operator := range []string{"operator<=>", "operator<<", "operator<"} {
		if strings.HasPrefix(name, operator) {
			from = len(operator)
			break
		}
	}
	if i := strings.IndexByte(name[from:], '<'); i >= 0 {
		return strings.TrimSpace(name[:from+i])
	}
	return name
}
