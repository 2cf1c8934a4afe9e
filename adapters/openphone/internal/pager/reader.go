package pager

import (
	"context"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/domain"
)

// place is how far a list has been read. Within one of Quo's pages it names the next item
// instead of counting those before it, so that items which come or go meanwhile shift nothing.
type place struct {
	Token string `json:"t,omitempty"`
	Head  string `json:"h,omitempty"`
	Done  bool   `json:"d,omitempty"`
}

// reader walks one list.
type reader[T Keyed] struct {
	list quo.List[T]
	at   place
	// unread is the rest of the page at at.Token, and next the token of the page after.
	unread []T
	next   string
}

func (r *reader[T]) needsPage() bool { return len(r.unread) == 0 && !r.at.Done }

// fetch loads a page. It may leave nothing to read, if the page is empty or lies before the place.
func (r *reader[T]) fetch(ctx context.Context, size int) error {
	if r.at.Head != "" {
		size = quo.MaxPageSize
	}
	items, next, err := r.list.Page(ctx, r.at.Token, size)
	if err != nil {
		return err
	}
	if next != "" && next == r.at.Token || slices.ContainsFunc(items, func(item T) bool { return item.Key() == "" }) {
		return domain.ErrUnavailable.Withf("Quo sent a page that cannot be followed: it leads to itself, or an item has no id.")
	}
	start := 0
	if r.at.Head != "" {
		start = slices.IndexFunc(items, func(item T) bool { return item.Key() == r.at.Head })
	}
	switch {
	case start >= 0:
		r.unread, r.next = items, next
		r.skip(start)
	case next != "":
		r.at.Token = next
	default:
		return domain.ErrConflict.Withf("The list has changed, and the cursor's place in it is gone. Start again without the cursor.")
	}
	return nil
}

func (r *reader[T]) skip(n int) {
	if r.unread = r.unread[n:]; len(r.unread) > 0 {
		r.at.Head = r.unread[0].Key()
	} else {
		r.at = place{Token: r.next, Done: r.next == ""}
	}
}
