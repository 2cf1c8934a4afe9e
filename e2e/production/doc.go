// Package production tests what an operator relies on: the admin commands, the
// audit log, key rotation, backups, and replicas that share one PostgreSQL.
package production
