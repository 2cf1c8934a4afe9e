package tools

import (
	"errors"

	"github.com/gatehouse/gatehouse/domain"
)

// advise adds a sentence to an error's message, and keeps its kind.
func advise(err error, sentence string) error {
	failure := *domain.Classify(err)
	failure.Message += " " + sentence
	return &failure
}

// ifUnknown says how to check on a write of unknown outcome. It returns any other error, or nil, as it is.
func ifUnknown(err error, howToCheck string) error {
	if errors.Is(err, domain.ErrOutcomeUnknown) {
		return advise(err, howToCheck)
	}
	return err
}
