package manual

import (
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
	anchorLink  = regexp.MustCompile(`\]\(([^):#]*)#([^)]*)\)`)
)

// anchors counts the headings of a page by the names that GitHub gives them.
func anchors(page string) map[string]int {
	counts := map[string]int{}
	for _, title := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		counts[strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-")]++
	}
	return counts
}

func TestAnchorsLeadToOneHeading(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(root, "docs/*.md"))
	require.NoError(t, err)
	for i, page := range pages {
		pages[i] = "docs/" + filepath.Base(page)
	}
	for _, page := range append(pages, "README.md") {
		for _, link := range anchorLink.FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if link[1] != "" {
				target = path.Join(path.Dir(page), link[1])
			}
			assert.Equal(t, 1, anchors(read(t, target))[link[2]], "%s links to %s#%s", page, target, link[2])
		}
	}
}
