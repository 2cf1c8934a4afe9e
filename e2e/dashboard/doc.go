// Package dashboard tests the admin listener from outside: who may reach it, and whether it tells the truth.
package dashboard
