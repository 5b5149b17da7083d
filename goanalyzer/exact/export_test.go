package exact

// SetLongCurve lets small programs reach the code for deep recursions.
func (a *Analyzer) SetLongCurve(length int) { a.longCurve = length }

// EmptyFolder makes each run of a stream start as the one before did.
func (a *Analyzer) EmptyFolder() { a.emptyFolder() }
