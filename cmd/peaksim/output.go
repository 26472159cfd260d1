package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/shell"
	"github.com/peaksim/peaksim/results"
)

// outputFlags say where results go.
type outputFlags struct {
	out         string
	force, json bool
}

const defaultParent = "peaksim-results"

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "the results `folder` (default: a new one in "+defaultParent+")")
	flags.BoolVar(&f.force, "force", false, "replace the results already in that folder")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON, and nothing else")
}

// claim makes sure, before any work, that its results can be saved.
func (f *outputFlags) claim(name string) (folder *results.Folder, err error) {
	if f.out == "" {
		folder, err = results.ClaimNew(defaultParent, name)
	} else {
		folder, err = results.Claim(f.out, f.force)
	}
	return folder, refusal(err)
}

// refusal says what to do about a folder that cannot be had.
func refusal(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, results.ErrOccupied), errors.Is(err, results.ErrForeign):
		return badInput(fmt.Errorf("%w; choose another --out, or replace what is there with --force", err))
	}
	return badInput(fmt.Errorf("%w; choose another folder with --out", err))
}

// A result is what a command has found.
type result interface {
	Text() string
	WriteJSON(io.Writer) error
}

// deliver saves a result and prints it. Should one fail, the other still has it.
func (f *outputFlags) deliver(cmd *cobra.Command, r interface {
	result
	Save(*results.Folder) error
}, folder *results.Folder) error {
	err := r.Save(folder)
	return cmp.Or(err, f.show(cmd, r, folder.Path(), err == nil))
}

func (f *outputFlags) show(cmd *cobra.Command, r result, path string, saved bool) (err error) {
	where := cmd.OutOrStdout()
	if f.json {
		err, where = r.WriteJSON(where), cmd.ErrOrStderr()
	} else {
		err = say(cmd, r.Text())
	}
	if saved && (!f.json || isTerminal(where)) {
		fmt.Fprintln(where, "Results are in", shell.Quote(path))
	}
	return err
}

// status returns the error, if any, that a delivered result ends with.
func status(cmd *cobra.Command, partial, missed bool, miss string) error {
	switch {
	case partial && cmd.Context().Err() == nil:
		return errors.New("memory ran low; the results are partial")
	case partial:
		return exitError{exitInterrupted, errors.New("interrupted; the results are partial")}
	case missed:
		return exitError{exitMissed, errors.New(miss)}
	}
	return nil
}

// arguments returns the program's arguments, less those that say only where the
// work is done and where it goes.
func arguments() []string {
	var kept []string
	for args := os.Args[1:]; len(args) > 0; args = args[1:] {
		name, _, joined := strings.Cut(args[0], "=")
		switch name {
		case "--out", "--shard", "--slurm":
			if !joined && len(args) > 1 {
				args = args[1:]
			}
		case "--force", "--submit":
		case "--": // flags may be added after these, so make it a path instead
			for _, path := range args[1:] {
				if strings.HasPrefix(path, "-") {
					path = "./" + path
				}
				kept = append(kept, path)
			}
			return kept
		default:
			kept = append(kept, args[0])
		}
	}
	return kept
}

// commandLine returns the command that repeats this one, into a new folder.
func commandLine() string { return "peaksim " + shell.Join(redactTarget(arguments())) }
