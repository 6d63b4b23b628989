// Checks one customer's export with Go's own transparency-log packages, which share no code with
// keyledger: the signatures, each inclusion proof, and the consistency proof from an earlier checkpoint.
//
// Usage: main KEY EXPORT_FILE EARLIER_CHECKPOINT_FILE
package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

type line struct {
	Header *struct {
		Checkpoint string
		Since      struct{ Proof tlog.TreeProof }
	}
	Entry *struct {
		Position int64
		Event    json.RawMessage
		Proof    tlog.RecordProof
	}
	Statement *string
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func tree(signed []byte, keys note.Verifiers) tlog.Tree {
	lines := strings.Split(must(note.Open(signed, keys)).Text, "\n")
	return tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: must(tlog.ParseHash(lines[2]))}
}

func main() {
	keys := note.VerifierList(must(note.NewVerifier(os.Args[1])))
	earlier := tree(must(os.ReadFile(os.Args[3])), keys)
	var now tlog.Tree
	proved := 0
	for lines := json.NewDecoder(must(os.Open(os.Args[2]))); lines.More(); {
		var next line
		check(lines.Decode(&next))
		switch {
		case next.Header != nil:
			now = tree([]byte(next.Header.Checkpoint), keys)
			check(tlog.CheckTree(next.Header.Since.Proof, now.N, now.Hash, earlier.N, earlier.Hash))
		case next.Entry != nil:
			hash := sha256.Sum256(next.Entry.Event)
			check(tlog.CheckRecord(next.Entry.Proof, now.N, now.Hash, next.Entry.Position, tlog.RecordHash(hash[:])))
			proved++
		case next.Statement != nil:
			must(note.Open([]byte(*next.Statement), keys))
		}
	}
	fmt.Printf("%d events are in a tree of %d, which extends one of %d\n", proved, now.N, earlier.N)
}
