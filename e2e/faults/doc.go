// Package faults tests what Gatehouse does when its process, its store, a vendor or a client misbehaves.
package faults
