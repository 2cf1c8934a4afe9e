// Package clients tests the production graph against what real MCP clients send.
//
// A case that begins with a client's name restates a public report of that client failing against some
// other server. The client itself is not run, and may have changed since. The other cases are variations on those.
package clients
