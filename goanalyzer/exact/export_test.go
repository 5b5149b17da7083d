package exact

// SetLongCurve lets small programs reach the code for deep recursions.
func (a *Analyzer) SetLongCurve(length int) { a.longCurve = length }
