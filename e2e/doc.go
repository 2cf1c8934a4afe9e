// Package e2e tests the whole program from outside, as clients, scripts and people use it.
package e2e
