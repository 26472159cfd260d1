// Package reason has a code for each reason that a result gives, and for each warning about a
// workload. Programs decide by the codes, so the words are free to change.
package reason

import "strings"

// A Code says why. Results store it, so it never changes.
type Code string

// Why an SLO has no value.
const (
	NothingToJudge Code = "nothing-to-judge"
	OutlastsRun    Code = "outlasts-run" // an outage does; it is a warning too
	ServerUnseen   Code = "server-unseen"
	RequestsFail   Code = "requests-fail"
	MessagesFail   Code = "messages-fail"
	NeverBack      Code = "never-back"
	StillOffline   Code = "still-offline"
)

// What is found in a run, besides OutlastsRun, RequestsFail and NeverBack.
const (
	Overloaded   Code = "overloaded"
	Growing      Code = "growing" // a sign of overload, as RequestsFail and MessagesFail are
	ShutOut      Code = "shut-out"
	AllOffline   Code = "all-offline"
	OftenOffline Code = "offline"
	MessagesLost Code = "messages-lost"
)

// Why a plan's answer was not played on the libp2p engine.
const (
	NotAsked      Code = "not-asked"
	NoAnswer      Code = "no-answer"
	Interrupted   Code = "interrupted"
	TooSlow       Code = "too-slow"
	TooBig        Code = "too-big"
	NoVirtualTime Code = "no-virtual-time"
)

var words = map[Code]string{
	NothingToJudge: "nothing to judge",
	OutlastsRun:    "an outage outlasts the run, so lengthen duration",
	ServerUnseen:   "only the server could tell",
	RequestsFail:   "too many requests fail",
	MessagesFail:   "over 1% of the messages got no answer",
	NeverBack:      "over 1% never came back",
	StillOffline:   "over 1% of the spells offline were not seen to end",
	NotAsked:       "that was not asked for",
	NoAnswer:       "there is no answer",
	Interrupted:    "that was interrupted",
	TooSlow:        "that would take longer than the search did; ask for it with --confirm",
	TooBig:         "the workload is too big for it",
	NoVirtualTime:  "it cannot run in this process",
}

// Words returns a reason as it is shown.
func (c Code) Words() string { return words[c] }

// OfStored returns the code of a stored reason. Earlier releases stored only its words, and this is
// the one place that reads those. It knows the reasons that change what is said of a result.
func OfStored(code Code, words string) Code {
	switch {
	case code != "":
		return code
	case strings.HasPrefix(words, "nothing to judge: "):
		return NothingToJudge
	case words == "an outage outlasts the run, so lengthen duration":
		return OutlastsRun
	case words == "that was not asked for":
		return NotAsked
	}
	return ""
}

// A Warning is something in a workload that is allowed, but may not be what was meant.
type Warning struct {
	Code Code
	Key  string
	Text string // with its place in the file
}

// The codes of warnings, besides OutlastsRun.
const (
	NoEffect     Code = "no-effect"
	PastEnd      Code = "past-end" // of the run, where arrivals stop
	ExtraEVs     Code = "extra-evs"
	NoRequests   Code = "no-requests"
	DoubtfulLog  Code = "doubtful-log"
	ClocksChange Code = "clocks-change"
)
