package app_test

import (
	"testing"
	"time"

	"github.com/golang/mock/gomock"

	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports/mocks"
)

// A client drops its registration when it is told that it is unknown, so only certainty may say so.
func TestFindTellsAnUnknownClientFromAnOutage(t *testing.T) {
	const id = "https://app.example/client.json"
	copyAged := func(age time.Duration) domain.Client {
		return domain.Client{ID: id, Source: domain.ClientDocument, FetchedAt: time.Now().Add(-age)}
	}
	stale, tooOld := copyAged(48*time.Hour), copyAged(8*24*time.Hour)
	for name, c := range map[string]struct {
		stored                     domain.Client
		readErr, fetchErr, saveErr error
		want                       domain.Kind
	}{
		"the store cannot be read":         {readErr: domain.ErrUnavailable, want: domain.ErrUnavailable},
		"a first copy cannot be stored":    {readErr: domain.ErrNotFound, saveErr: domain.ErrUnavailable, want: domain.ErrUnavailable},
		"a first fetch times out":          {readErr: domain.ErrNotFound, fetchErr: domain.ErrTimeout, want: domain.ErrTimeout},
		"a first fetch finds nonsense":     {readErr: domain.ErrNotFound, fetchErr: domain.ErrInvalid, want: domain.ErrUnauthenticated},
		"a later fetch times out":          {stored: stale, fetchErr: domain.ErrTimeout},
		"the last good copy is too old":    {stored: tooOld, fetchErr: domain.ErrTimeout, want: domain.ErrTimeout},
		"the document is withdrawn":        {stored: stale, fetchErr: domain.ErrNotFound, want: domain.ErrUnauthenticated},
		"the withdrawal cannot be stored":  {stored: stale, fetchErr: domain.ErrNotFound, saveErr: domain.ErrUnavailable, want: domain.ErrUnavailable},
		"a pinned document is never stale": {stored: domain.Client{ID: id, Source: domain.ClientPinned}, fetchErr: domain.ErrNotFound},
	} {
		t.Run(name, func(t *testing.T) {
			control := gomock.NewController(t)
			store, documents := mocks.NewMockClientStore(control), mocks.NewMockClientDocuments(control)
			store.EXPECT().Client(gomock.Any(), id).Return(c.stored, c.readErr)
			store.EXPECT().SaveClient(gomock.Any(), gomock.Any()).Return(c.saveErr).MaxTimes(1)
			documents.EXPECT().FetchClient(gomock.Any(), id).Return(domain.Client{}, time.Hour, c.fetchErr).MaxTimes(1)

			client, err := app.NewClients(store, documents, app.NewGuard(app.Policy{}, nil, nil, nil)).Find(t.Context(), domain.Peer{}, id)
			if domain.KindOf(err) != c.want || err == nil && client.ID != id {
				t.Errorf("got %q, %v; want %q", client.ID, err, c.want)
			}
		})
	}
}
