// Package version holds the release number. CMakeLists.txt reads it from this file.
package version

// Number is the version of this release.
const Number = "1.0.0"
