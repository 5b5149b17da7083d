package install_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cilkmem/internal/version"
	"cilkmem/tests/harness"
)

func TestMovedTree(t *testing.T) {
	u := newUserWithoutGo(t)
	prefix := u.moveTree()
	u.useCommands(prefix)

	// LD_PRELOAD cannot hold a path with a space, so a plain program takes another way.
	u.run("cc", "-I", filepath.Join(prefix, "include"), "events.c", "-o", "plain")
	must(t, os.Symlink(filepath.Join(prefix, "bin", "cilkmem"), u.path("link")))
	u.run("./link", "run", "--out", "plain.json", "--", "./plain")
	if peak := harness.ReadReport(t, u.path("plain.json")).GetSerialPeakBytes(); peak != 1000 {
		t.Errorf("the serial peak of the plain program is %d, want 1000", peak)
	}
}

func TestFindPackage(t *testing.T) {
	u := newUserWithoutGo(t)
	prefix := u.moveTree()
	u.useCMake(prefix, "-DCMAKE_PREFIX_PATH="+prefix)
}

func TestLauncherTakesACompilerThatIsCilkmemAlready(t *testing.T) {
	harness.Need(t, "clang")
	u, prefix := newUser(t), harness.Prefix(t)
	for _, compiler := range []string{"bin/cilkmem-cc", "lib/cilkmem/bin/clang"} {
		u.run(filepath.Join(prefix, "lib/cilkmem/launcher"), "cc", filepath.Join(prefix, compiler), "keywords.c", "-o", "keywords")
		u.wantCurve(prefix, "./keywords")
	}
}

func TestPkgConfig(t *testing.T) {
	harness.Need(t, "pkg-config")
	u := newUserWithoutGo(t)
	prefix := u.moveTree()
	u.env = append(u.env, "PKG_CONFIG_PATH="+filepath.Join(prefix, "lib", "pkgconfig"))
	if got := u.run("pkg-config", "--modversion", "cilkmem"); got != version.Number+"\n" {
		t.Errorf("the version is %q, want %s", got, version.Number)
	}
	// The flags go through the shell as they do in a makefile, which undoes their escapes.
	flags := u.run("pkg-config", "--cflags", "--libs", "cilkmem")
	u.run("sh", "-c", "cc events.c -o events "+flags)
	u.wantCurve(prefix, "./events")
	u.run(filepath.Join(prefix, "bin", "cilkmem-cc"), "-c", "keywords.c")
	u.run("sh", "-c", "cc keywords.o -o keywords "+flags)
	u.wantCurve(prefix, "./keywords")
}

// TestFetchContent commits the work tree afresh, so that it tests what has not been committed too.
// Go's build cache leaves only this module's own packages to compile.
func TestFetchContent(t *testing.T) {
	harness.Need(t, "git")
	u := newUser(t)
	repository := filepath.Join(t.TempDir(), "cilkmem.git")
	u.run("git", "init", "--quiet", "--bare", "--initial-branch=main", repository)
	git := func(args ...string) {
		t.Helper()
		u.run(append([]string{"git", "-C", harness.Root(), "--git-dir", repository, "--work-tree", ".",
			"-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"}, args...)...)
	}
	git("add", "--", ".", ":!tests")
	git("commit", "--quiet", "--message", "Work tree")
	u.useCMake(u.path("build"), "-DCILKMEM_URL=file://"+repository)
}

// pack runs CPack on the build that the tree under test was installed from.
func (u *user) pack(generator, pattern string) string {
	u.t.Helper()
	config := filepath.Join(filepath.Dir(harness.Prefix(u.t)), "CPackConfig.cmake")
	// With a Makefile generator, CPack would first build again.
	u.run("cpack", "--config", config, "-G", generator, "-B", "packages", "-D", "CPACK_CMAKE_GENERATOR=Ninja")
	found, err := filepath.Glob(u.path(filepath.Join("packages", pattern)))
	if err != nil || len(found) != 1 {
		u.t.Fatalf("want one %s, got %q, %v", pattern, found, err)
	}
	return found[0]
}

// TestPackages makes one package after the other, since CPack writes in the build directory.
func TestPackages(t *testing.T) {
	u := newUserWithoutGo(t)
	archive := u.pack("TGZ", "cilkmem-"+version.Number+"-linux-*.tar.gz")
	u.run("tar", "xzf", archive)
	u.useCommands(u.path(strings.TrimSuffix(filepath.Base(archive), ".tar.gz")))

	harness.Need(t, "dpkg-shlibdeps")
	deb := u.pack("DEB", "cilkmem_"+version.Number+"_*.deb")
	if depends := u.run("dpkg-deb", "--field", deb, "Depends"); !strings.Contains(depends, "libc6 ") || strings.Contains(depends, "golang") {
		t.Errorf("the package depends on %q, want the C library and no Go", depends)
	}
	u.run("dpkg-deb", "--extract", deb, "root")
	u.useCommands(u.path("root/usr"))
	for _, file := range []string{
		"share/man/man1/cilkmem.1", "share/bash-completion/completions/cilkmem", "share/doc/cilkmem/README.md",
		"lib/cmake/cilkmem/cilkmem-config.cmake", "lib/pkgconfig/cilkmem.pc", "lib/cilkmem/bin/clang",
	} {
		if info, err := os.Stat(u.path("root/usr/" + file)); err != nil || info.Size() == 0 {
			t.Errorf("%s is missing from the package or empty: %v", file, err)
		}
	}
}
