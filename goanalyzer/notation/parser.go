package notation

import "cilkmem/goanalyzer/event"

const batchSize = 1024

// A bracket is an open (, { or [. The whole text is one with symbol 0.
type bracket struct {
	at          position
	symbol      rune
	hasChildren bool // since the last sync
}

type parser struct {
	text    *scanner
	to      event.Consumer
	open    []bracket
	checker event.Checker
	batch   []event.Event
	err     error // the first limit exceeded
}

func (p *parser) run() error {
	for p.err == nil {
		t, err := p.text.token()
		if err != nil {
			return err
		}
		if t.symbol == endOfText {
			return p.finish(t)
		}
		if err := p.take(t); err != nil {
			return err
		}
	}
	return p.err
}

func (p *parser) innermost() *bracket { return &p.open[len(p.open)-1] }

func (p *parser) take(t token) error {
	switch t.symbol {
	case ')', '}', ']':
		return p.closeBracket(t)
	}
	if loop := p.innermost(); loop.symbol == '[' && t.symbol != '(' {
		return t.errorf("%q stands directly in the loop opened at %s; a loop holds only iterations, each in ( )",
			t.symbol, loop.at)
	}
	switch t.symbol {
	case '+':
		p.emit(t, event.Event{Total: t.bytes, Peak: t.bytes})
	case '-':
		p.emit(t, event.Event{Total: -t.bytes})
	case '|':
		p.sync(t)
	default:
		if len(p.open) > event.MaxDepth {
			return t.errorf("brackets are nested more than %d deep, which is the limit", event.MaxDepth)
		}
		p.open = append(p.open, bracket{at: t.position, symbol: t.symbol})
		if t.symbol == '(' {
			p.emit(t, event.Event{Op: event.Spawn, Arg: 1})
		}
	}
	return nil
}

func (p *parser) closeBracket(t token) error {
	switch opened := p.innermost(); {
	case opened.symbol == 0:
		return t.errorf("%q closes nothing", t.symbol)
	case closerOf(opened.symbol) != t.symbol:
		return t.errorf("found %q, but the %q at %s needs %q first",
			t.symbol, opened.symbol, opened.at, closerOf(opened.symbol))
	}
	p.sync(t)
	p.open = p.open[:len(p.open)-1]
	if t.symbol != ')' {
		return nil
	}
	parent := p.innermost()
	switch {
	case parent.hasChildren:
		p.emit(t, event.Event{Op: event.EndChild})
	case parent.symbol == '[':
		p.emit(t, event.Event{Op: event.EndFirstIteration})
	default:
		p.emit(t, event.Event{Op: event.EndFirstChild})
	}
	parent.hasChildren = true
	return nil
}

func closerOf(opener rune) rune {
	switch opener {
	case '(':
		return ')'
	case '{':
		return '}'
	}
	return ']'
}

func (p *parser) sync(t token) {
	if scope := p.innermost(); scope.hasChildren {
		scope.hasChildren = false
		p.emit(t, event.Event{Op: event.Sync})
	}
}

func (p *parser) finish(t token) error {
	if opened := p.innermost(); opened.symbol != 0 {
		return opened.at.errorf("this %q is never closed; the text may be cut off", opened.symbol)
	}
	p.sync(t)
	p.flush()
	return p.err
}

func (p *parser) emit(t token, e event.Event) {
	if p.err != nil {
		return
	}
	if err := p.checker.Add(e); err != nil {
		p.err = t.errorf("%v", err)
		return
	}
	if p.batch = append(p.batch, e); len(p.batch) == batchSize {
		p.flush()
	}
}

func (p *parser) flush() {
	if len(p.batch) > 0 {
		p.to.Feed(p.batch)
		p.batch = p.batch[:0]
	}
}
