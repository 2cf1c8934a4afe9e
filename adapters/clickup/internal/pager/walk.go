package pager

import (
	"context"
	"slices"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

// A walk gives up at whichever comes first. Most plans allow a person 100 requests a minute.
const (
	maxRequests = 10
	maxDuration = 20 * time.Second
)

// place is a point in a list: between two items, on the page that has the token.
type place struct {
	Token string `json:"t,omitempty"`
	// Earlier is the token of the page before.
	Earlier  string `json:"e,omitempty"`
	Previous string `json:"p,omitempty"`
	Next     string `json:"n,omitempty"`
}

// stop is a place at which a page could end.
type stop struct {
	place
	passed int
	done   bool
}

// walk reads a list item by item.
type walk[T Keyed] struct {
	list api.Pages[T]
	// unread is the rest of the page that has the token. earlier and following are those of its neighbours.
	unread                    []T
	earlier, token, following string
	previous                  string
	passedHere                bool // whether an item of this page has been passed
	seen                      map[string]bool
	requests, passed          int
	started                   time.Time
}

func newWalk[T Keyed](list api.Pages[T]) *walk[T] {
	return &walk[T]{list: list, seen: map[string]bool{}, started: time.Now()}
}

func (w *walk[T]) onLastPage() bool { return w.requests > 0 && w.following == "" }

func (w *walk[T]) spent() bool {
	return w.requests >= maxRequests || time.Since(w.started) > maxDuration
}

func (w *walk[T]) load(ctx context.Context, token string) error {
	items, following, err := w.list.Fetch(ctx, token)
	if err != nil {
		return err
	}
	if following != "" && following == token || index(items, "") >= 0 {
		return domain.ErrUnavailable.Withf("ClickUp sent a page that leads back to itself, or an item with no id.")
	}
	if token == w.following {
		w.earlier = w.token
	}
	w.unread, w.token, w.following, w.passedHere = items, token, following, false
	w.requests++
	return nil
}

// resume goes to a place. If its items have left their page, it looks on the pages around it, and then from the start.
func (w *walk[T]) resume(ctx context.Context, at place) error {
	err := w.load(ctx, at.Token)
	w.earlier, w.previous = at.Earlier, at.Previous
	if err != nil || at.Next == "" && at.Previous == "" || w.skipTo(at) {
		return err
	}
	tried := map[string]bool{at.Token: true}
	for queue := []string{w.following, at.Earlier, ""}; len(queue) > 0 && !w.spent(); queue = queue[1:] {
		if token := queue[0]; !tried[token] {
			if err := w.load(ctx, token); err != nil || w.skipTo(at) {
				return err
			}
			tried[token], queue = true, append(queue, w.following)
		}
	}
	return domain.ErrConflict.Withf("The list has changed too much for this cursor to find its place. Start again without it.")
}

func (w *walk[T]) skipTo(at place) bool {
	i := index(w.unread, at.Next)
	if i < 0 {
		if i = index(w.unread, at.Previous) + 1; i == 0 {
			return false
		}
	}
	for _, item := range w.unread[:i] {
		w.seen[item.Key()] = true
	}
	w.unread = w.unread[i:]
	return true
}

// peek returns the next item, unless the list or the walk's allowance has ended.
func (w *walk[T]) peek(ctx context.Context) (item T, ok bool, err error) {
	for {
		switch {
		case len(w.unread) > 0 && w.seen[w.unread[0].Key()]: // pushed onto this page since the last was read
			w.unread = w.unread[1:]
		case len(w.unread) > 0:
			return w.unread[0], true, nil
		case w.onLastPage() || w.spent():
			return item, false, nil
		default:
			if err := w.load(ctx, w.following); err != nil {
				return item, false, err
			}
		}
	}
}

func (w *walk[T]) pass() {
	w.previous, w.unread = w.unread[0].Key(), w.unread[1:]
	w.seen[w.previous], w.passedHere = true, true
	w.passed++
}

func (w *walk[T]) stop() stop {
	at := stop{place: place{Token: w.token, Earlier: w.earlier, Previous: w.previous}, passed: w.passed}
	switch {
	case len(w.unread) > 0:
		at.Next = w.unread[0].Key()
	case w.onLastPage():
		at.done = true
	case !w.passedHere: // there is no item to hold on to
		at.place = place{Token: w.following, Earlier: w.token}
	}
	return at
}

func index[T Keyed](items []T, key string) int {
	return slices.IndexFunc(items, func(item T) bool { return item.Key() == key })
}
