package mcp

import (
	"errors"
	"strconv"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func TestStreamsAreBoundedPerProcess(t *testing.T) {
	all := newStreams()
	person := func(n int) domain.Caller { return domain.Caller{Identity: domain.Identity{Subject: strconv.Itoa(n)}} }
	var opened []*stream
	for n := range maxStreams {
		s, err := all.open(person(n))
		if err != nil {
			t.Fatal(err)
		}
		opened = append(opened, s)
	}
	if _, err := all.open(person(maxStreams)); !errors.Is(err, domain.ErrUnavailable) {
		t.Errorf("one more: got %v; want to be told to try later", err)
	}
	for _, s := range opened {
		all.close(s)
	}
	if len(all.byID)+len(all.perUser) > 0 {
		t.Errorf("%d streams and %d people are left after all have closed", len(all.byID), len(all.perUser))
	}
}
