package storage

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/domain"
)

// A lease is short and renewed while held, so a process that dies blocks a credential only briefly.
const (
	leaseDuration = 6 * time.Second
	leaseRenewal  = time.Second
	leasePoll     = 20 * time.Millisecond
)

// lease is the sole right, among all processes, to update one credential.
type lease struct {
	ciphertext []byte
	revision   string
	release    func()
}

func (v vault) acquire(ctx context.Context, subject string) (lease, error) {
	db, id := v.store.db, rand.Text()
	for {
		var held lease
		var until time.Time
		err := db.row(ctx, `SELECT lease_until FROM credentials WHERE subject = $1`, subject).scan(timeColumn{&until})
		if err != nil {
			return lease{}, err
		}
		if now := time.Now(); until.Before(now) {
			err = db.writeRow(ctx, `UPDATE credentials SET lease = $2, lease_until = $3 WHERE subject = $1 AND lease_until < $4 RETURNING sealed, revision`,
				subject, id, now.Add(leaseDuration), now).scan(&held.ciphertext, &held.revision)
			if err == nil {
				held.release = v.keep(context.WithoutCancel(ctx), subject, id)
			}
			if !errors.Is(err, domain.ErrNotFound) {
				return held, err
			}
		}
		select {
		case <-time.After(leasePoll):
		case <-ctx.Done():
			return lease{}, domain.ErrTimeout.Withf("The sign-in is being renewed by another request. Try again shortly.").Because(ctx.Err())
		}
	}
}

// keep renews a lease until the returned function gives it up.
func (v vault) keep(ctx context.Context, subject, id string) (release func()) {
	extendTo := func(until time.Time) {
		if _, err := v.store.db.exec(ctx, `UPDATE credentials SET lease_until = $3 WHERE subject = $1 AND lease = $2`, subject, id, until); err != nil {
			v.store.log.Warn("cannot update a credential's lease", zap.Error(err))
		}
	}
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-time.After(leaseRenewal):
				extendTo(time.Now().Add(leaseDuration))
			case <-stop:
				extendTo(time.Time{})
				return
			}
		}
	}()
	return func() {
		close(stop)
		<-stopped
	}
}
