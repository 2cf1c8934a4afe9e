// Package domain holds Gatehouse's values and the rules that need nothing but those values.
// It imports only the standard library, and it receives the time as an argument.
package domain
