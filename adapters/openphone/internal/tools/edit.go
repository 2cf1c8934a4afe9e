package tools

import (
	"fmt"
	"slices"

	"github.com/gatehouse/gatehouse/domain"
)

// clearing lists the fields to empty. It is an argument of its own because
// models fill optional arguments with "", which must not erase anything.
type clearing []string

// edit returns a field's new value, and whether the caller mentioned the field at all.
func (c clearing) edit(field, given string) (value string, mentioned bool) {
	if blank(given) {
		return "", slices.Contains(c, field)
	}
	return given, true
}

// check refuses a field that is both given and cleared.
func (c clearing) check(given map[string]string) error {
	for _, field := range c {
		if !blank(given[field]) {
			return domain.ErrInvalid.Withf("%s is both given and in clear. Choose one.", field)
		}
	}
	return nil
}

// A step is one of the requests that an update takes.
type step struct {
	what string
	run  func() error
}

// apply runs the steps until one fails. Quo has no transactions, so the error says how far it got.
func apply(steps []step, howToCheck string) error {
	for i, next := range steps {
		err := ifUnknown(next.run(), howToCheck)
		if err != nil && i > 0 {
			describe := func(s step) string { return s.what }
			return advise(err, fmt.Sprintf("Already done: %s. Stopped at: %s.", choices(steps[:i], describe), choices(steps[i:], describe)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func errNothingToChange() error {
	return domain.ErrInvalid.Withf("Give at least one thing to change. To empty a field, name it in clear.")
}

// unconfirmed is the note on a write that worked but could not be read back. An error would invite a repeat.
func unconfirmed(err error) string {
	return "The change was made; do not repeat it. Only reading it back failed: " + domain.Classify(err).Message
}
