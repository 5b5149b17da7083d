package event

import (
	"errors"
	"fmt"
)

// The limits within which no analyzer overflows.
const (
	// MaxDepth is the most tasks that may be open at once, and also the most scopes and loops.
	MaxDepth = 1 << 21
	// MaxBytes (1 EiB) is the most that a stream may allocate in all, and the most it may free.
	// An event allocates Peak bytes and frees Peak - Total.
	MaxBytes = 1 << 60
)

// A Checker validates a stream that is not trusted. The zero value is ready for its first event.
type Checker struct {
	tasks     int   // open tasks, the whole program aside
	scopes    []int // for each open scope, the value of tasks for the task that owns it
	allocated int64
	freed     int64
	accepted  int64
}

// Check validates the next batch. An error names the first bad event, counting from 1. That event
// and those after it are not taken in, so Closing still ends the part that was accepted.
func (c *Checker) Check(batch []Event) error {
	for _, e := range batch {
		if err := c.Add(e); err != nil {
			return fmt.Errorf("event %d: %w", c.accepted+1, err)
		}
	}
	return nil
}

// Add is Check for one event, for callers that have a better way to say where a fault is.
func (c *Checker) Add(e Event) error {
	switch {
	case e.Peak < 0 || e.Peak < e.Total:
		return fmt.Errorf("a strand's peak (%d) is below 0 or below its total (%d)", e.Peak, e.Total)
	case e.Peak > MaxBytes-c.allocated:
		return errors.New("more than 2^60 bytes are allocated in all, which is the limit")
	case e.Total < -MaxBytes || e.Peak-e.Total > MaxBytes-c.freed:
		return errors.New("more than 2^60 bytes are freed in all, which is the limit")
	}
	if err := c.step(e); err != nil {
		return err
	}
	c.allocated += e.Peak
	c.freed += e.Peak - e.Total
	c.accepted++
	return nil
}

// Accepted returns how many events have passed so far.
func (c *Checker) Accepted() int64 { return c.accepted }

func (c *Checker) step(e Event) error {
	switch e.Op {
	case Strand:
	case Spawn:
		if e.Arg == 0 {
			return errors.New("a spawn begins no task")
		}
		if int64(e.Arg) > int64(MaxDepth-c.tasks) {
			return fmt.Errorf("tasks are nested more than %d deep, which is the limit", MaxDepth)
		}
		c.tasks += int(e.Arg)
	case EndFirstChild, EndFirstIteration, EndChild:
		return c.endTask(e.Op != EndChild)
	case Sync:
		if !c.ownsScope(c.tasks) {
			return errors.New("a sync in a task that has no open scope")
		}
		c.scopes = c.scopes[:len(c.scopes)-1]
	default:
		return fmt.Errorf("unknown step %d", e.Op)
	}
	return nil
}

func (c *Checker) endTask(opensScope bool) error {
	switch {
	case c.tasks == 0:
		return errors.New("a task ends that never began")
	case c.ownsScope(c.tasks):
		return errors.New("a task ends before it has synced its children")
	case !opensScope && !c.ownsScope(c.tasks-1):
		return errors.New("a child ends whose parent has no open scope")
	case opensScope && len(c.scopes) == MaxDepth:
		return fmt.Errorf("scopes are nested more than %d deep, which is the limit", MaxDepth)
	}
	c.tasks--
	if opensScope {
		c.scopes = append(c.scopes, c.tasks)
	}
	return nil
}

func (c *Checker) ownsScope(task int) bool {
	return len(c.scopes) > 0 && c.scopes[len(c.scopes)-1] == task
}

// Closing returns the events that end every open task and scope, or nil if none is open. It does
// not change the Checker.
//
// The stream has not yet said whether an open task is a spawned child or an iteration, or which
// scope it belongs to. It joins its parent's innermost scope, the only one it could be part of, so
// that it stays parallel with the children already there.
func (c *Checker) Closing() []Event {
	var closing []Event
	scopes := len(c.scopes)
	for task := c.tasks; ; task-- {
		for ; scopes > 0 && c.scopes[scopes-1] == task; scopes-- {
			closing = append(closing, Event{Op: Sync})
		}
		switch {
		case task == 0:
			return closing
		case scopes > 0 && c.scopes[scopes-1] == task-1:
			closing = append(closing, Event{Op: EndChild})
		default:
			closing = append(closing, Event{Op: EndFirstChild}, Event{Op: Sync})
		}
	}
}
