package event

// EndsTask reports whether the step ends the innermost task.
func (op Op) EndsTask() bool { return EndFirstChild <= op && op <= EndChild }
