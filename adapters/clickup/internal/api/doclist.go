package api

// Docs lists a workspace's docs. ClickUp has no filter for their names.
func (c Client) Docs(workspace ID) Pages[Doc] {
	type reply struct {
		Docs list[Doc]
		Next string `json:"next_cursor"`
	}
	return cursored(c, at(docsPath, workspace).and("limit", "100"), func(r reply) ([]Doc, string) { return r.Docs, r.Next })
}
