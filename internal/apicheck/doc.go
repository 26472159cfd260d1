// Package apicheck has only tests. They prove that programs written against a release still compile.
package apicheck
