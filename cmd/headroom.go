package cmd

// headroom spaces out garbage collections. The live heap is a few megabytes and each MCP message leaves
// much garbage, so the collector would otherwise hardly rest. The slice is never touched, and so takes no
// memory itself. A higher GOGC does the same, but at a cost that grows with the number of users.
func headroom() []byte { return make([]byte, 32<<20) }
