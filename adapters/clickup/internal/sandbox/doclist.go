package sandbox

import (
	"cmp"
	"strconv"
	"strings"
)

func (c *call) listDocs(workspace *place) any {
	docs := where(c.docs, func(d *document) bool { return d.workspace == workspace })
	start, badCursor := strconv.Atoi(strings.TrimPrefix(cmp.Or(c.param("cursor"), "0"), "docs/"))
	limit, _ := strconv.Atoi(cmp.Or(c.param("limit"), "50"))
	if badCursor != nil || start < 0 || start > len(docs) || limit < 10 || limit > 100 {
		return invalid("Invalid cursor or limit")
	}
	end := min(start+limit, len(docs))
	page := object{"docs": each(docs[start:end], (*document).render), "next_cursor": ""}
	if end < len(docs) {
		page["next_cursor"] = "docs/" + strconv.Itoa(end)
	}
	return page
}
