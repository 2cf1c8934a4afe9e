// Package settings declares and reads a deployment's settings: flags, which can also be set in the
// environment, and variables, which can also be read from a file. Every problem is reported at once.
package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/gatehouse/gatehouse/domain"
)

// Parser turns a setting's text, trimmed and not empty, into a value.
// Its error should say what to write instead.
type Parser[T any] func(text string) (T, error)

// Set is a group of declared settings. The zero value is ready to use.
type Set struct {
	settings []*setting
	checks   []func() error
}

type setting struct {
	flag      string // empty for a variable
	variables []string
	fallback  string
	usage     string
	kind      string   // what the help shows as the flag's argument
	given     []string // from the command line
	present   bool     // on the command line or in the environment
	apply     func(text string) error
}

const (
	kindValue  = "value"
	kindList   = "list"
	kindSwitch = "bool"
)

// Flag declares --name and GATEHOUSE_NAME, and any other variables that mean the same.
// With an empty fallback, a flag that is not set leaves target alone.
func Flag[T any](s *Set, target *T, parse Parser[T], name, fallback, usage string, aliases ...string) {
	s.settings = append(s.settings, &setting{
		flag: name, variables: append([]string{variableFor(name)}, aliases...),
		fallback: fallback, usage: usage, kind: kindValue, apply: assign(target, parse),
	})
}

// Switch declares a flag that is off unless given.
func Switch(s *Set, target *bool, name, usage string) {
	Flag(s, target, parseBool, name, "", usage)
	s.settings[len(s.settings)-1].kind = kindSwitch
}

// List declares a flag that may be repeated, or hold several values separated by commas.
func List[T any](s *Set, target *[]T, parse Parser[T], name, usage string) {
	Flag(s, target, each(parse), name, "", usage)
	s.settings[len(s.settings)-1].kind = kindList
}

// Variable declares a setting with no flag, read from name or from the file that name_FILE names.
// Its value is never shown, so its parser's errors must not repeat it.
func Variable[T any](s *Set, target *T, parse Parser[T], name, usage string) {
	s.settings = append(s.settings, &setting{variables: []string{name}, usage: usage, apply: assign(target, parse)})
}

// Secret declares a [Variable] that holds a secret.
func Secret(s *Set, target *domain.Secret, name, usage string) {
	Variable(s, target, func(text string) (domain.Secret, error) { return domain.Secret(text), nil }, name, usage)
}

// Check adds a rule that spans settings. It runs after all of them have been read.
func (s *Set) Check(rule func() error) { s.checks = append(s.checks, rule) }

// Given reports, once the set has been read, whether a flag or variable was set, even to a bad value.
// A rule can use it to avoid calling a bad setting missing too.
func (s *Set) Given(name string) bool {
	return slices.ContainsFunc(s.settings, func(st *setting) bool { return st.present && (st.flag == name || st.variables[0] == name) })
}

// Bind adds the set's flags to a command line. They take any text, so that [Set.Load] judges them together.
func (s *Set) Bind(flags *pflag.FlagSet) {
	for _, st := range s.settings {
		if st.flag == "" {
			continue
		}
		flag := flags.VarPF((*flagValue)(st), st.flag, "", st.usage)
		if st.kind == kindSwitch {
			flag.NoOptDefVal, flag.DefValue = "true", "false"
		}
	}
}

// VariableHelp describes the settings that have no flag, one a line.
func (s *Set) VariableHelp() string {
	var help strings.Builder
	for _, st := range s.settings {
		if st.flag == "" {
			fmt.Fprintf(&help, "  %-24s %s\n", st.variables[0], st.usage)
		}
	}
	return help.String()
}

// Load fills every target from the command line, else the environment, else its fallback.
// The error joins one line for each problem.
func (s *Set) Load(getenv func(string) string) error {
	var problems []error
	for _, st := range s.settings {
		problems = append(problems, st.load(getenv))
	}
	for _, rule := range s.checks {
		problems = append(problems, rule())
	}
	return errors.Join(problems...)
}

func (st *setting) load(getenv func(string) string) error {
	st.present = true
	if st.flag == "" {
		text, err := Lookup(getenv, st.variables[0])
		if st.present = text != "" || err != nil; err != nil {
			return err
		}
		return st.set(st.variables[0], text)
	}
	if text := st.commandLine(); text != "" {
		return st.set(fmt.Sprintf("--%s %q", st.flag, shown(text)), text)
	}
	for _, name := range st.variables {
		if text := trim(getenv(name)); text != "" {
			return st.set(fmt.Sprintf("%s=%q", name, shown(text)), text)
		}
	}
	st.present = false
	return st.set("--"+st.flag, st.fallback)
}

func (st *setting) commandLine() string {
	if st.kind == kindList || len(st.given) == 0 {
		return trim(strings.Join(st.given, ","))
	}
	return trim(st.given[len(st.given)-1])
}

func (st *setting) set(source, text string) error {
	if text == "" {
		return nil
	}
	if err := st.apply(text); err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	return nil
}

// shown hides the parts of a URL that could hold a password or a key, even if it lacks its scheme.
func shown(text string) string {
	scheme, rest := "", text
	if name, after, ok := strings.Cut(text, "://"); ok && !strings.ContainsAny(name, "@?#") {
		scheme, rest = name+"://", after
	}
	at, query := strings.LastIndex(rest, "@"), strings.IndexAny(rest, "?#")
	if query >= 0 {
		if at > query {
			return scheme + "…" // either side of the @ could be the secret
		}
		rest = rest[:query+1] + "…"
	}
	if at >= 0 && (scheme != "" || strings.Contains(rest[:at], ":")) {
		rest = "…" + rest[at:]
	}
	return scheme + rest
}

func assign[T any](target *T, parse Parser[T]) func(string) error {
	return func(text string) error {
		value, err := parse(text)
		if err == nil {
			*target = value
		}
		return err
	}
}

func variableFor(flag string) string {
	return "GATEHOUSE_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// flagValue is a setting as pflag sees it.
type flagValue setting

func (v *flagValue) String() string { return v.fallback }
func (v *flagValue) Type() string   { return v.kind }

func (v *flagValue) Set(text string) error {
	v.given = append(v.given, text)
	return nil
}
