package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

// Resident memory is far above the heap once it passes twice the serial peak by this much.
const residentSlack = 64 << 20

// residentWarning returns "" unless the process used much memory that was not counted.
func residentWarning(serialPeak int64) string {
	threshold := 2*serialPeak + residentSlack
	resident := peakResidentBytes()
	if resident <= threshold {
		return ""
	}
	var analyzer runtime.MemStats
	runtime.ReadMemStats(&analyzer)
	if resident -= int64(analyzer.Sys); resident <= threshold {
		return ""
	}
	return fmt.Sprintf("Resident memory reached %s, far above the counted heap. The figures leave out mmap, "+
		"static data, stacks and the allocator's overhead; declare pools with cilkmem_pool_alloc.",
		humanize.IBytes(uint64(resident)))
}

// peakResidentBytes does not use getrusage, whose figure survives exec. It is 0 without /proc.
func peakResidentBytes() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	digits, _, _ := strings.Cut(rest, "kB")
	kibibytes, _ := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
	return kibibytes << 10
}
