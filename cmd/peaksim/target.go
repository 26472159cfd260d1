package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/textfile"
	"github.com/peaksim/peaksim/sim"
)

const passwordVariable = "PEAKSIM_PASSWORD"

// targetFlags say how chargers get into a real server. No flag takes the password
// itself, since other users can read a command line.
type targetFlags struct {
	given        target.Options
	passwordFile string
}

func (f *targetFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.given
	flags.StringVar(&o.CertFile, "cert", "", "the chargers' client certificate, a PEM `file`")
	flags.StringVar(&o.KeyFile, "key", "", "its private key, a PEM `file`")
	flags.StringVar(&o.CAFile, "ca", "", "the authority to trust, a PEM `file` (default: the system's)")
	flags.StringVar(&f.passwordFile, "password-file", "", "a `file` with the chargers' password (default: $"+passwordVariable+")")
	flags.StringVar(&o.Version, "ocpp", "", "the OCPP `version`, 1.6 or 2.0.1 (default: the server chooses)")
	flags.StringVar(&o.IDPattern, "id-pattern", "", "the `pattern` of chargers' ids, from 1 (default: "+target.DefaultIDPattern+")")
	flags.StringVar(&o.IDTag, "id-tag", "", "the `pattern` of their tags, or one tag for all (default: "+target.DefaultTagPattern+")")
	flags.BoolVar(&o.AllowRemote, "allow-remote", false, "allow an address other than loopback: a test system of your own")
}

// options returns everything but the URL. Its errors are bad input.
func (f *targetFlags) options(cmd *cobra.Command) (target.Options, error) {
	loadsServer.Store(true)
	o := f.given
	if !cmd.Flags().Changed("password-file") {
		o.Password = os.Getenv(passwordVariable)
		return o, nil
	}
	var err error
	if o.Password, err = readPassword(f.passwordFile); err != nil {
		return o, badInput(fmt.Errorf("--password-file: %w", err))
	}
	return o, nil
}

// target returns the server that a run is to load, or nil if it was given none.
func (f *targetFlags) target(cmd *cobra.Command, url string, engine sim.Engine) (*sim.Target, error) {
	switch wanted := cmd.Flags().Changed("target"); {
	case !wanted && (f.given != target.Options{} || f.passwordFile != ""):
		return nil, badInput(errors.New("the flags for a real server need --target"))
	case !wanted:
		return nil, nil
	case engine != sim.Live:
		return nil, badInput(errors.New("--target sends real load, and needs --engine live"))
	}
	o, err := f.options(cmd)
	o.URL = url
	return (*sim.Target)(&o), err
}

// redactTarget takes the secrets out of the URL that follows --target.
func redactTarget(args []string) []string {
	redact := func(url string) string {
		if strings.Contains(url, "?") {
			return target.Redact(url) + "?..."
		}
		return target.Redact(url)
	}
	for i, arg := range args {
		if url, joined := strings.CutPrefix(arg, "--target="); joined {
			args[i] = "--target=" + redact(url)
		} else if i > 0 && args[i-1] == "--target" {
			args[i] = redact(arg)
		}
	}
	return args
}

// readPassword drops what an editor adds: a byte order mark, and the line's end.
func readPassword(path string) (string, error) {
	const longest = 1024
	text, err := textfile.ReadAtMost(path, longest+1)
	if err != nil {
		return "", err
	}
	password := strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n")
	if password == "" || len(text) > longest || strings.Contains(password, "\n") {
		return "", errors.New(path + " must hold the password alone, on one line")
	}
	return password, nil
}
