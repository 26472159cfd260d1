package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestOnlyATargetLosesItsSecrets(t *testing.T) {
	for args, want := range map[string]string{
		"run w --target wss://host/ocpp?key=hunter2": "run w --target wss://host/ocpp?...",
		"--target=wss://me:hunter2@host/ --out a?b":  "--target=wss://host/ --out a?b",
		"--target ws://host/ a?b":                    "--target ws://host/ a?b",
	} {
		if got := redactTarget(strings.Fields(args)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: %q", args, got)
		}
	}
}

func TestAPasswordFileHoldsOneLine(t *testing.T) {
	longest := strings.Repeat("x", 1024)
	for text, want := range map[string]string{
		"hunter2": "hunter2", "\ufeff hunter2 \r\n": " hunter2 ", longest: longest, longest + "x": "", "\n": "", "me\nhunter2": "",
	} {
		path := filepath.Join(t.TempDir(), "password")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := readPassword(path); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
}
