package wrapper

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"cilkmem/internal/version"
)

// factsOf probes a compiler once and keeps the answer in the user's cache folder. Without a usable
// folder it probes every time.
func factsOf(ctx context.Context, real compiler, target []string) (facts, error) {
	folder, err := os.UserCacheDir()
	if err != nil {
		return probe(ctx, real, target)
	}
	path := filepath.Join(folder, "cilkmem", "compilers", cacheKey(real, target)+".json")
	var known facts
	if stored, err := os.ReadFile(path); err == nil && json.Unmarshal(stored, &known) == nil {
		return known, nil
	}
	if known, err = probe(ctx, real, target); err == nil {
		_ = store(path, known)
	}
	return known, err
}

// cacheKey changes with the fields of facts, and when any program of the command is replaced.
// PATH and the variables of MPI's wrappers decide what a script or a compiler cache runs.
func cacheKey(real compiler, target []string) string {
	key := sha256.New()
	fmt.Fprintf(key, "%s %#v %q %q", version.Number, facts{}, real, target)
	for _, variable := range []string{"PATH", "OMPI_CC", "OMPI_CXX", "MPICH_CC", "MPICH_CXX"} {
		fmt.Fprintf(key, " %q", os.Getenv(variable))
	}
	for _, word := range real {
		for _, path := range onPath(word) {
			if info, err := os.Stat(path); err == nil {
				fmt.Fprintf(key, " %d %d", info.Size(), info.ModTime().UnixNano())
			}
		}
	}
	return fmt.Sprintf("%x", key.Sum(nil)[:16])
}

// store is atomic, since a parallel build has many wrappers probing at once.
func store(path string, known facts) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), "draft")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if err := json.NewEncoder(draft).Encode(known); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
