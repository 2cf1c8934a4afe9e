package cmd

import (
	"context"
	"sync"
	"time"

	"go.uber.org/fx"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/storage"
)

const (
	firstSweepAfter = time.Second
	sweepEvery      = time.Minute
)

// startSweeper deletes expired rows for the life of the graph.
func startSweeper(life fx.Lifecycle, s *serveSettings, store *storage.Store, log *zap.Logger) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	sweep := func() {
		for wait := firstSweepAfter; ; wait = sweepEvery {
			select {
			case <-ctx.Done():
				return
			case now := <-time.After(wait):
				if err := store.Sweep(ctx, now, s.auditRetention); err != nil && ctx.Err() == nil {
					log.Warn("expired rows could not be deleted", zap.Error(err))
				}
			}
		}
	}
	life.Append(fx.StartStopHook(
		func() { running.Go(sweep) },
		func() {
			cancel()
			running.Wait()
		},
	))
}
