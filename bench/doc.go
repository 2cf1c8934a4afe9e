// Package bench measures the built program beside two baselines, over loopback:
//
//	go test ./bench -bench . -timeout 1h
//
// docs/performance.md has the method and the figures.
package bench
