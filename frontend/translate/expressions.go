package translate

import (
	"strings"

	"cilkmem/frontend/translate/internal/lex"
)

// precedence orders the binary operators, loosest first.
type precedence int

const (
	comma precedence = iota
	assignment
	conditional
	logical
	bitwise
	comparison
	shift
	additive
	multiplicative
	memberPointer
	noOperator
)

func precedenceOf(operator string) precedence {
	switch operator {
	case ",":
		return comma
	case "=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=":
		return assignment
	case "?":
		return conditional
	case "||", "&&":
		return logical
	case "|", "^", "&":
		return bitwise
	case "==", "!=", "<", ">", "<=", ">=":
		return comparison
	case "<<", ">>", "<=>":
		return shift
	case "+", "-":
		return additive
	case "*", "/", "%":
		return multiplicative
	case ".*", "->*":
		return memberPointer
	}
	return noOperator
}

// loosestOperator finds the first of the binary operators that bind least in an expression.
func (s *source) loosestOperator(e span) (index int, loosest precedence) {
	index, loosest = e.End, noOperator
	afterOperand := false
	for i := e.Start; i < e.End; i = s.skip(i) {
		_, isArguments := s.templateArguments(i)
		switch {
		case isArguments, s.is(i, "++", "--"):
		case s.is(i, "("):
			afterOperand = afterOperand || !s.isCast(i)
		case s.is(i, "[") && !afterOperand && s.cPlusPlus:
			i = s.find(span{Start: i, End: e.End}, "{") // a lambda's return type is no expression
			afterOperand = true
		case s.is(i, "operator") && s.cPlusPlus:
			i++
			afterOperand = true
		case s.Kind(i) != lex.Punctuator || s.opens(i):
			afterOperand = s.is(i, "sizeof") && s.is(i+1, "(") || !precedesOperand(s.Text(i))
		default:
			if found := precedenceOf(s.Text(i)); afterOperand && found < loosest {
				index, loosest = i, found
			}
			afterOperand = false
		}
	}
	return index, loosest
}

// skipName steps over a qualified name with its template arguments. It stays put if there is none.
func (s *source) skipName(start, limit int) int {
	i := start
	if s.is(i, "::") {
		i++
	}
	for i < limit {
		if s.cPlusPlus && s.is(i, "template", "typename", "~") && s.Kind(i+1) == lex.Word {
			i++
		}
		word := s.Text(i)
		switch {
		case s.Kind(i) != lex.Word || isTypeWord(word) || precedesOperand(word),
			s.cPlusPlus && s.is(i, "new", "delete", "throw"):
			return start
		case s.cPlusPlus && word == "operator":
			i = s.find(span{Start: s.skipGroup(i + 1), End: limit}, "(")
		case takesUnevaluatedOperand(word):
			i = s.skipGroup(i + 1)
		default:
			i++
		}
		if end, ok := s.templateArguments(i); ok {
			i = end
		}
		if i >= limit || !s.is(i, "::") {
			return min(i, limit)
		}
		i++
	}
	return start
}

// postfix takes apart a primary expression and its calls, subscripts and member accesses. It
// returns where each of those suffixes starts, and false for any other kind of expression.
func (s *source) postfix(e span) (suffixes []int, ok bool) {
	i := s.skipName(e.Start, e.End)
	switch {
	case e.Len() <= 0:
		return nil, false
	case i > e.Start:
	case s.is(i, "(") && !s.isCast(i), s.Kind(i) == lex.Quoted:
		i = s.skipGroup(i)
	case s.is(i, "[") && s.cPlusPlus:
		i = s.skipGroup(s.find(e, "{"))
	default:
		return nil, false
	}
	for i < e.End {
		suffixes = append(suffixes, i)
		switch {
		case s.opens(i), s.is(i, "++", "--"):
			i = s.skipGroup(i)
		case s.is(i, ".", "->") && s.skipName(i+1, e.End) > i+1:
			i = s.skipName(i+1, e.End)
		default:
			return nil, false
		}
	}
	return suffixes, i == e.End
}

// call is a function call taken apart.
type call struct {
	callee    span
	arguments []span
}

// asCall reports whether an expression is a call as a whole. Casts only look like one.
func (s *source) asCall(e span) (call, bool) {
	e = s.unwrap(e)
	suffixes, ok := s.postfix(e)
	if !ok || len(suffixes) == 0 || !s.is(suffixes[len(suffixes)-1], "(") {
		return call{}, false
	}
	open := suffixes[len(suffixes)-1]
	callee := span{Start: e.Start, End: open}
	if len(suffixes) == 1 {
		name := s.unwrap(callee)
		if isNamedCast(s.Text(e.Start)) || name != callee && name.Len() == 1 && s.isTypeName(s.Text(name.Start)) {
			return call{}, false
		}
	}
	return call{callee, s.split(s.inside(open), ",")}, true
}

func (s *source) isCall(e span) bool {
	_, ok := s.asCall(e)
	return ok
}

// object strips the member accesses from the end of an expression. What is left can be bound to
// a reference, which a method, a bit-field or a packed member cannot.
func (s *source) object(e span) span {
	for {
		e = s.unwrap(e)
		suffixes, ok := s.postfix(e)
		end := e.End
		for n := len(suffixes) - 1; ok && n >= 0 && s.is(suffixes[n], ".", "->"); n-- {
			end = suffixes[n]
			if s.is(end, "->") {
				return span{Start: e.Start, End: end}
			}
		}
		if end == e.End {
			return e
		}
		e.End = end
	}
}

// mayCall reports whether running the code may call a function. In C the answer "no" is certain.
// In C++ it overlooks overloaded operators and implicit conversions.
func (s *source) mayCall(code span) bool {
	for i := code.Start; i < code.End; i++ {
		word := s.Text(i)
		if end, ok := s.templateArguments(i); ok {
			if i = end - 1; s.is(end, "(") && end < code.End {
				return true
			}
			continue
		}
		switch {
		case takesUnevaluatedOperand(word) && s.is(i+1, "(") && s.cPlusPlus:
			i = s.Partner(i + 1)
		case word == "(" && i > code.Start && s.endsCallee(i-1):
			return true
		case s.is(i, "asm", "__asm", "__asm__"):
			return true
		case s.cPlusPlus && (word == "new" || word == "{"):
			return true
		case s.cPlusPlus && s.isUserDefinedLiteral(i):
			return true
		}
	}
	return false
}

// isUserDefinedLiteral skips the standard library's numeric suffixes, none of which allocates.
func (s *source) isUserDefinedLiteral(index int) bool {
	word := s.Text(index)
	if s.Kind(index) == lex.Number {
		return strings.Contains(word, "_")
	}
	return s.Kind(index) == lex.Quoted && !strings.HasSuffix(word, `"`) && !strings.HasSuffix(word, "'")
}

// endsCallee reports whether parentheses after this token would make a call.
func (s *source) endsCallee(index int) bool {
	switch word := s.Text(index); word {
	case ")":
		open := s.Partner(index)
		if s.Kind(open-1) == lex.Word && !precedesOperand(s.Text(open-1)) {
			return true
		}
		return !s.isCast(open) && !s.is(open-1, "if", "for", "while")
	case "]", "}", "++", "--":
		return true
	case "noexcept", "decltype":
		return !s.cPlusPlus
	default:
		return s.Kind(index) == lex.Word && !precedesOperand(word) && !isTypeWord(word) &&
			!takesUnevaluatedOperand(word) && (word != "operator" || !s.cPlusPlus)
	}
}

// isExpression tells the target of an assignment from the start of a declaration.
func (s *source) isExpression(target span) bool {
	if s.is(target.Start, "*", "(", "++", "--", "__real__", "__imag__") {
		return true
	}
	suffixes, ok := s.postfix(target)
	if ok && len(suffixes) == 2 && s.is(suffixes[0], "(") && s.is(suffixes[0]+1, "*", "&") {
		return !s.opens(suffixes[1]) || !s.isTypeName(s.Text(suffixes[0]-1)) // T (*name)(int)
	}
	return ok
}
