package main

// #include "../../libcilkmem/analyzer/interface.h"
import "C"

import (
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"cilkmem/goanalyzer/internal/amount"
	"cilkmem/proto/cilkmempb"
)

const (
	// cilkWorkerBytes is OpenCilk's deque, closures and idle fibers, and the thread's own stack and arena.
	cilkWorkerBytes = 64 << 10
	// threadBytes is a plain thread's kernel stack and the start of its arena.
	threadBytes = 32 << 10
	// Stacks and code are rounded up to these, so that a page more or less does not change a report.
	stackStep, codeStep = 32 << 10, 4 << 20
	// payloadBytes is the least that we add to a block, and sideTableBytes the most.
	payloadBytes, sideTableBytes = 16, 96
	// ringBytes and analyzerBytes bound what we touch of the ring, and of our code and tables.
	ringBytes, analyzerBytes = 3 << 20, 6 << 20
)

// resident is what the kernel says of the process. It is 0 without /proc. The peak does not come
// from getrusage, whose figure survives exec.
type resident struct{ peak, now, files int64 }

// readStatus does without package os, whose poller takes longer to start than the rest of this file.
func readStatus() string {
	file, err := unix.Open("/proc/self/status", unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer unix.Close(file)
	var status strings.Builder
	for chunk := make([]byte, 2048); ; {
		length, _ := unix.Read(file, chunk)
		if length <= 0 {
			return status.String()
		}
		status.Write(chunk[:length])
	}
}

func readResident() resident {
	status := readStatus()
	field := func(name string) int64 {
		_, rest, _ := strings.Cut(status, name+":")
		digits, _, _ := strings.Cut(rest, "kB")
		kibibytes, _ := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
		return kibibytes << 10
	}
	return resident{field("VmHWM"), field("VmRSS"), field("RssFile")}
}

// ownResident returns what loading the analyzer has added to the process, and the peak before that.
func ownResident(process *C.struct_cilkmem_process) resident {
	seen := readResident()
	return resident{
		peak: int64(process.earlier_peak_bytes), now: max(0, seen.now-int64(process.resident_bytes)),
		files: max(0, seen.files-int64(process.resident_file_bytes)),
	}
}

func roundUp(bytes, step int64) int64 { return (bytes + step - 1) / step * step }

func goBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

func (r *run) residency(evidence *C.struct_cilkmem_evidence) *cilkmempb.Residency {
	seen, blocks := readResident(), int64(evidence.live_blocks)
	result := &cilkmempb.Residency{
		LeastMeasuredBytes: max(0, seen.peak-r.own.now-goBytes()-ringBytes-analyzerBytes-blocks*sideTableBytes),
		MostMeasuredBytes:  max(0, max(r.own.peak, seen.peak-r.own.now)-blocks*payloadBytes),
		CodeBytes:          int64(evidence.code_bytes),
		StaticBytes:        int64(evidence.static_bytes),
		ThreadLocalBytes:   int64(evidence.thread_local_bytes),
		StackBytes:         roundUp(int64(evidence.stack_bytes), stackStep),
		TaskStackBytes:     roundUp(int64(evidence.task_stack_bytes), stackStep),
		LiveBlocks:         blocks,
		TaskBlocks:         int64(evidence.task_blocks),
		StrandedBytes:      int64(evidence.stranded_bytes),
		OtherAllocator:     bool(evidence.other_allocator),
		MappedFileBytes:    int64(evidence.mapped_file_bytes),
	}
	if files := roundUp(seen.files-r.own.files, codeStep); files > 0 && (files < result.CodeBytes || result.CodeBytes == 0) {
		result.CodeBytes = files
	}
	if evidence.sampled_blocks > 0 {
		result.BlockOverheadBytes = int64((evidence.sampled_overhead_bytes + evidence.sampled_blocks - 1) / evidence.sampled_blocks)
	}
	if ranTasks(evidence) {
		result.WorkerBytes = cilkWorkerBytes
	}
	for class, strands := range slices.Backward(evidence.arena_strands[:]) {
		if strands > 0 {
			result.ArenaUses = append(result.ArenaUses, &cilkmempb.ArenaUse{Bytes: int64(9+class%8) << (13 + class/8), Strands: int64(strands)})
		}
	}
	for _, line := range &evidence.mapping_lines {
		if line.peak > 0 {
			result.TouchedMappings = append(result.TouchedMappings, touched(askedBy(line), line.touched_share))
		}
	}
	addPools(result, poolsOf(evidence, false))
	addPools(result, poolsOf(evidence, true))
	return result
}

func askedBy(line C.struct_cilkmem_mapping_line) *cilkmempb.Term {
	return &cilkmempb.Term{Bytes: int64(line.peak + line.piled_bytes), BytesPerAddedProcessor: int64(line.task_bytes), Mapping: true}
}

func addPools(result *cilkmempb.Residency, pools []pool) {
	tick := worstTick(pools, C.CILKMEM_MAPPED)
	for _, p := range pools {
		for _, asked := range p.terms(C.CILKMEM_MAPPED, tick) {
			result.TouchedMappings = append(result.TouchedMappings, touched(asked, p.touched_share))
		}
		if p.is_forked {
			continue
		}
		each := roundUp(int64(p.stack_bytes), stackStep) + threadBytes
		stacks := []*cilkmempb.Term{{Bytes: each * int64(p.most_alive)}, p.further(each)}
		result.ThreadStacks = append(result.ThreadStacks, slices.DeleteFunc(stacks, isNothing)...)
		if p.ran_tasks {
			result.TaskStackBytes = max(result.TaskStackBytes, int64(p.stack_bytes))
		}
	}
}

// touched scales mappings to the share of them that is resident. With no share, none was measured.
func touched(asked *cilkmempb.Term, share C.int64_t) *cilkmempb.Term {
	if share == 0 {
		share = C.CILKMEM_WHOLE
	}
	scale := func(bytes int64) int64 {
		return amount.Sum(amount.Product(bytes/C.CILKMEM_WHOLE, int64(share)), (bytes%C.CILKMEM_WHOLE*int64(share)+C.CILKMEM_WHOLE-1)/C.CILKMEM_WHOLE)
	}
	return &cilkmempb.Term{Bytes: scale(asked.Bytes), BytesPerAddedProcessor: scale(asked.BytesPerAddedProcessor), MostBytes: scale(asked.MostBytes)}
}
