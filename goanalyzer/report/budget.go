package report

import (
	"fmt"

	"cilkmem/proto/cilkmempb"
)

// Judge sets the limit of an exact or serial report, and its verdict for p processors. A run that
// cannot show that the limit holds does not pass. An approximate report keeps the answer that it
// has, unless the run was of that kind.
func Judge(r *cilkmempb.Report, limit, p int64) {
	r.LimitBytes, r.MaxProcessorsWithinLimit = limit, 0
	switch {
	case limit == 0:
		r.MayExceedLimit = false
	case doubt(r) != "":
		r.MayExceedLimit = true
	case r.Mode == cilkmempb.Mode_MODE_EXACT:
		for _, bytes := range r.HighWaterBytes {
			if bytes > limit {
				break
			}
			r.MaxProcessorsWithinLimit++
		}
		r.MayExceedLimit = r.MaxProcessorsWithinLimit < p
	case r.Mode == cilkmempb.Mode_MODE_SERIAL:
		if r.GetSerialPeakBytes() <= limit {
			r.MaxProcessorsWithinLimit = 1
		}
		r.MayExceedLimit = r.MaxProcessorsWithinLimit < p
	}
}

// doubt says why a run's figures are no upper bound, or returns "" if they are.
func doubt(r *cilkmempb.Report) string {
	switch {
	case r.Failure != "":
		return "there are no figures"
	case !r.Complete:
		return "the run was incomplete"
	case r.AllocatorUnseen:
		return "the program's allocator was not seen"
	case r.TasksUnseen:
		return "tasks on another thread were not analyzed"
	default:
		return ""
	}
}

// Verdict says in words whether the limit holds. It returns "" without a limit.
func Verdict(r *cilkmempb.Report) string {
	if r.LimitBytes == 0 {
		return ""
	}
	return fmt.Sprintf("Limit of %s: %s.", size(r.LimitBytes), judgement(r))
}

func judgement(r *cilkmempb.Report) string {
	fitting := r.MaxProcessorsWithinLimit
	switch {
	case doubt(r) != "":
		return "NOT PASSED, because " + doubt(r)
	case !r.MayExceedLimit && r.Processors == 1:
		return "fits on 1 processor"
	case !r.MayExceedLimit:
		return fmt.Sprintf("fits on up to %d processors", r.Processors)
	case r.GetSerialPeakBytes() > r.LimitBytes:
		return "EXCEEDED by this serial run already"
	case r.Mode == cilkmempb.Mode_MODE_SERIAL:
		return "NOT PASSED. The serial run fits, but that proves nothing for more processors; " +
			"to judge the serial run alone, set CILKMEM_P=1 or -p 1"
	case r.Mode == cilkmempb.Mode_MODE_APPROX:
		return fmt.Sprintf("MAY BE EXCEEDED on %s, where a run could use more than half of it; exact mode can tell",
			count(r.Processors, "processor"))
	case fitting == 0:
		return "MAY BE EXCEEDED even on 1 processor, under a schedule other than the serial one"
	default:
		return fmt.Sprintf("MAY BE EXCEEDED on %d or more processors; the most that fit is %d", fitting+1, fitting)
	}
}
