package translate

import (
	"fmt"
	"strconv"
	"strings"

	"cilkmem/frontend/translate/internal/lex"
	"cilkmem/frontend/translate/internal/rewrite"
)

// generateCSpawn evaluates the operands that make calls into variables, then begins the task:
//
//	({ __auto_type operand = g(x); guard; f(operand, y); })
func (t *translator) generateCSpawn(spawn span, scope string) {
	pieces := []piece{rewrite.Code("__extension__({")}
	if spawned, ok := t.asCall(span{Start: spawn.Start + 1, End: spawn.End}); ok {
		for _, operand := range append([]span{spawned.callee}, spawned.arguments...) {
			// An array in a returned struct lives only as long as the struct.
			if object := t.object(operand); t.isCall(object) {
				operand = object
			}
			if t.mayCall(operand) {
				pieces = append(pieces, t.evaluateOnce(operand, t.newName("operand"))...)
			}
		}
	}
	var guard piece
	if t.inHeaplessFunction(spawn.Start) {
		guard = rewrite.Code("struct cilkmem_heapless_child %s __attribute__((__cleanup__(cilkmem_leave_heapless_child), __unused__)) = cilkmem_enter_heapless_child(&%s);",
			t.newName("guard"), scope)
	} else {
		guard = t.taskGuard("cilkmem_leave_child", scope)
	}
	t.editor.Replace(spawn.Start, append(pieces, guard)...)
	t.editor.After(spawn.End-1, rewrite.Code("; })"))
}

// resultUse is what becomes of a spawned call's result.
type resultUse int

const (
	discarded resultUse = iota
	assigned
	initializes
)

// generateCPlusPlusSpawn leaves the call in one piece, so that overloads and the lives of
// temporaries stay as they are:
//
//	((void)cilkmem_child<key>(&scope, &counter, 1), f((cilkmem_operand<key>{&counter}, g(x)), y))
//
// The last counted operand to be evaluated begins the task. The cilkmem_child is the first
// temporary, so its destructor ends the task after the store and all other destructors.
// A call that may miss its callee's entry leaves the callee before the token at end.
func (t *translator) generateCPlusPlusSpawn(spawn span, plan entry, use resultUse, end int, scope, counter string) {
	operands := parentOperands{translator: t, plan: plan, key: fmt.Sprintf("%du", plan.key), counter: counter}
	if spawned, ok := t.asCall(span{Start: spawn.Start + 1, End: spawn.End}); ok {
		if plan.hasThunk {
			operands.key = t.lacksThunk(spawned) + " * " + operands.key
		}
		operands.addCallee(spawned.callee)
		for _, argument := range spawned.arguments {
			operands.addArgument(argument)
		}
		if plan.hasThunk {
			t.addThunk(spawned)
		}
	}
	count := strings.Join(append(operands.packSizes, strconv.Itoa(operands.count)), " + ")
	opening := fmt.Sprintf("((void)cilkmem_child<%s>(&%s, &%s, %s),", operands.key, scope, counter, count)
	t.editor.After(spawn.End-1, rewrite.Code(")"))
	if plan.key != 0 && !plan.isCertain {
		switch use {
		case discarded:
			opening += fmt.Sprintf(" cilkmem_drop_result<%s>(),", operands.key)
		case initializes:
			opening += fmt.Sprintf(" cilkmem_keep_result<%s>{&%s},", operands.key, scope)
		}
		if use != initializes {
			t.editor.After(end-1, rewrite.Code(", cilkmem_leave_callee<%s>(&%s)", operands.key, scope))
		}
	}
	t.editor.Replace(spawn.Start, rewrite.Code("%s", opening))
}

// addThunk calls a value through a thunk.
func (t *translator) addThunk(spawned call) {
	callee := t.unwrap(spawned.callee)
	operator, found := t.loosestOperator(callee)
	if found != memberPointer {
		t.editor.Wrap(callee, rewrite.Code("cilkmem_callee<%s>((", t.arity(spawned.arguments)), rewrite.Code("), 0)"))
		return
	}
	opening := rewrite.Code("cilkmem_member((")
	if t.is(operator, "->*") {
		opening = rewrite.Code("cilkmem_member(*(")
	}
	t.editor.Replace(operator, rewrite.Code("), ("))
	t.editor.Wrap(callee, opening, rewrite.Code("), 0)"))
}

// lacksThunk is a constant expression that is true if no thunk may fit the type of the callee.
func (t *translator) lacksThunk(spawned call) string {
	callee := t.unwrap(spawned.callee)
	if _, found := t.loosestOperator(callee); found == memberPointer {
		return "false"
	}
	if !t.canBeCopied(callee) {
		return "true"
	}
	return fmt.Sprintf("cilkmem_lacks_thunk<%s, decltype((%s))>::value", t.arity(spawned.arguments), t.render(callee))
}

// arity is a constant expression for the number of arguments, or -1 if there is none.
func (t *translator) arity(arguments []span) string {
	terms := []string{"0"}
	for _, argument := range arguments {
		pattern := span{Start: argument.Start, End: argument.End - 1}
		switch {
		case argument.Len() == 0:
		case !t.is(pattern.End, "..."):
			terms = append(terms, "1")
		case t.canBeCopied(pattern):
			terms = append(terms, t.packSize(pattern))
		default:
			return "-1"
		}
	}
	return strings.Join(terms, " + ")
}

// parentOperands marks and counts the parts of a spawned C++ call that may allocate. It leaves the
// rest alone, since null pointer constants, overload sets and bit-fields cannot be forwarded.
type parentOperands struct {
	*translator
	plan      entry
	key       string // a constant expression
	counter   string
	count     int
	packSizes []string
}

func (p *parentOperands) addCallee(callee span) {
	callee = p.unwrap(callee)
	if operator, found := p.loosestOperator(callee); found == memberPointer {
		p.add(span{Start: callee.Start, End: operator})
		p.add(span{Start: operator + 1, End: callee.End})
		return
	}
	p.add(callee)
}

func (p *parentOperands) addArgument(argument span) {
	p.descend(argument.Start)
	defer p.ascend()
	switch {
	case argument.Len() == 0:
	case p.is(argument.End-1, "..."):
		pattern := span{Start: argument.Start, End: argument.End - 1}
		before := p.count
		p.addArgument(pattern)
		if each := p.count - before; each > 0 {
			p.count = before
			p.packSizes = append(p.packSizes, strconv.Itoa(each)+" * "+p.packSize(pattern))
		}
	case p.is(argument.Start, "{"):
		for _, element := range p.split(p.inside(argument.Start), ",") {
			p.addArgument(element)
		}
	case p.is(argument.Start, ".") && p.Kind(argument.Start+1) == lex.Word && argument.Len() > 2: // a designator
		argument.Start += 2
		if p.is(argument.Start, "=") {
			argument.Start++
		}
		p.addArgument(argument)
	default:
		p.add(argument)
	}
}

// packSize is an expression for the length of a pack expansion. It does not evaluate the pattern.
func (t *translator) packSize(pattern span) string {
	if t.holdsKeyword(pattern) || t.is(pattern.Start, "{") {
		t.refuse(pattern.End, "this pack expansion cannot be an argument of a spawned call")
	}
	return "cilkmem_pack_size(true ? nullptr : cilkmem_pack(((void)(" + t.render(pattern) + "), 0)...))"
}

func (p *parentOperands) add(operand span) {
	operand = p.unwrap(operand)
	if operator, loosest := p.loosestOperator(operand); loosest == conditional && !p.armsMayAllocate(operator, operand.End) {
		operand.End = operator // the two arms may be bit-fields, or constants that have no address
	}
	if operand = p.object(operand); p.mayAllocate(operand) {
		p.count++
		arguments := p.key
		if p.plan.key != 0 && p.canBeCopied(operand) {
			arguments += ", decltype((" + p.render(operand) + "))"
		}
		p.editor.Wrap(operand, rewrite.Code("(cilkmem_operand<%s>{&%s}, (", arguments, p.counter), rewrite.Code("))"))
	}
}

// mayAllocate adds to mayCall the operators and casts that a class can define. Where none does,
// their result is a plain value, which is safe to forward.
func (p *parentOperands) mayAllocate(e span) bool {
	e = p.unwrap(e)
	if e.Len() == 0 || p.mayCall(e) {
		return e.Len() > 0
	}
	p.descend(e.Start)
	defer p.ascend()
	switch operator, loosest := p.loosestOperator(e); {
	case loosest == conditional:
		return p.armsMayAllocate(operator, e.End)
	case loosest >= logical && loosest <= multiplicative, p.is(e.Start, "-", "+", "~", "!"):
		return p.holdsName(e)
	default:
		return loosest == noOperator && p.beginsWithCastToClass(e)
	}
}

func (p *parentOperands) armsMayAllocate(question, end int) bool {
	colon := p.colon(span{Start: question + 1, End: end})
	return p.mayAllocate(span{Start: question + 1, End: colon}) || p.mayAllocate(span{Start: min(colon+1, end), End: end})
}

// beginsWithCastToClass matches "(Name)operand" and "(const Name &)operand".
func (s *source) beginsWithCastToClass(e span) bool {
	if !s.is(e.Start, "(") {
		return false
	}
	closing := s.Partner(e.Start)
	return closing+1 < e.End && !s.is(closing-1, "*") && !isTypeWord(s.Text(closing-1)) &&
		(s.Kind(closing+1) != lex.Punctuator || s.isCast(e.Start))
}

func (s *source) holdsName(e span) bool {
	for i := e.Start; i < e.End; i++ {
		if s.Kind(i) == lex.Word {
			return true
		}
	}
	return false
}
