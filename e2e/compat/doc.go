// Package compat tests that the stores written by earlier releases still open whole. Each folder
// of testdata holds one release's store for each database, with the tokens that its clients held.
package compat
