package main

import (
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/internal/textfile"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/zhang"
	"github.com/peaksim/peaksim/sim"
)

func newHandshake() *cobra.Command {
	var name, vectors string
	cmd := &cobra.Command{
		Use:   "handshake",
		Short: "Show one handshake, message by message",
		Long: `Handshake registers an EV and an aggregator, runs one handshake between them and annotates it.
With --vectors it instead replays test vectors of the paper's scheme, and prints JSON.`,
		Example: `  peaksim handshake --scheme zhang
  peaksim handshake --vectors scheme/zhang/testdata/handshake.json`,
		Args: cobra.NoArgs,
	}
	cmd.Flags().StringVar(&name, "scheme", "zhang", "the `scheme`, or a scheme file")
	cmd.Flags().StringVar(&vectors, "vectors", "", "a JSON `file` of groups and inputs")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := sim.Scheme(name)
		if err != nil {
			return badInput(fmt.Errorf("--scheme: %w", err))
		}
		if cmd.Flags().Changed("vectors") {
			if !strings.HasPrefix(s.Info().Name, "zhang") {
				return badInput(errors.New("--vectors is for the schemes zhang and zhang-128 only"))
			}
			return replayVectors(cmd, vectors)
		}
		ev, aggregator, err := scheme.Enrol(s, nil)
		if err != nil {
			return err
		}
		t, err := scheme.Exchange(s, ev.Connect(nil), aggregator.Accept(nil))
		if err != nil {
			return err
		}
		return say(cmd, annotate(s, t))
	}
	return cmd
}

const mostVectorBytes = 16 << 20

func replayVectors(cmd *cobra.Command, path string) error {
	data, err := textfile.ReadAtMost(path, mostVectorBytes+1)
	if err != nil {
		return badInput(err)
	}
	if len(data) > mostVectorBytes {
		return badInput(fmt.Errorf("%s is over the limit of %d MiB", path, mostVectorBytes>>20))
	}
	transcripts, err := zhang.Replay(data)
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", path, err))
	}
	return sayJSON(cmd, transcripts)
}

func annotate(s scheme.Scheme, t scheme.Transcript) string {
	var b strings.Builder
	info, sides, total := s.Info(), [...]string{"EV", "aggregator"}, 0
	b.WriteString(termtext.Wrap(fmt.Sprintf("%s (%s; security: %s): %s", info.Name, info.Kind, termtext.Security(info.SecurityBits), info.Summary)))
	for i, step := range s.Steps() {
		heading := fmt.Sprintf("%d. %s: %s", i+1, sides[i%2], step.Name)
		var ops []string
		for _, op := range slices.Sorted(maps.Keys(step.Ops)) {
			ops = append(ops, fmt.Sprintf("%d × %s", step.Ops[op], op))
		}
		if len(ops) > 0 {
			heading += " (" + strings.Join(ops, ", ") + ")"
		}
		b.WriteString("\n" + termtext.Wrap(heading))
		if i == len(t.Messages) {
			break
		}
		rest := t.Messages[i]
		total += len(rest)
		rows := [][]string{}
		for _, field := range step.Sends {
			n := min(field.Bytes, len(rest))
			value := hex.EncodeToString(rest[:n])
			if n > 32 {
				value = value[:48] + "..."
			}
			rows, rest = append(rows, []string{"   " + field.Name, fmt.Sprint(n, " B"), value}), rest[n:]
		}
		fmt.Fprintf(&b, "   sends the %s %d bytes:\n%s", sides[(i+1)%2], len(t.Messages[i]), termtext.Table(3, rows))
	}
	fmt.Fprintf(&b, "\nBoth sides hold the session key %x\n%d messages, %d bytes, %d bits\n", t.Key, len(t.Messages), total, 8*total)
	return b.String()
}
