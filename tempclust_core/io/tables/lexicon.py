"""The words that column names are made of, by what they say."""

ENDS = [
    ("older oldest earlier before", "younger youngest newer later after"),
    ("source src from sender origin", "target tgt trg dst dest destination to receiver recipient"),
    ("citing citer referencing", "cited citee referenced"),
    ("follower bait regulator caller tf", "followee followed prey callee target"),
    ("ancestor predecessor advisor infector", "descendant successor advisee infectee"),
    ("parent ego head subject", "child alter tail object"),
    ("quelle von absender origen fuente", "ziel nach empfänger cible destino"),
]
OLDER = "older oldest old earlier before cited citee cites reference references referenced ref"
OLDER += " parent ancestor predecessor advisor mentor infector inviter dependency requires"
YOUNGER = "younger youngest new newer later after citing citer referencing child descendant"
YOUNGER += " successor advisee mentee infectee invitee dependent"
ONE_WAY = [
    ("sender absender", "receiver recipient empfänger"),
    ("follower", "followee followed"),
    ("caller", "callee"),
    ("regulator tf", "target"),
]
KINDS = (
    "user author actor person member customer client student employee director inventor reviewer"
    " editor developer player voter patient buyer",
    "item movie film product paper article book song track page post video game patent business"
    " repo repository course app anime recipe question",
    "group event club company organisation organization board team community category tag artist",
    "gene protein",
    "disease pathway term",
    "drug compound chemical",
    "plant",
    "pollinator",
)
ROLES = "friend follower followee source target from to other neighbor neighbour contact partner"
ROLES += " manager boss reply replied related similar linked mention mentioned retweeted next"
ATTRIBUTES = "label labels name title description type group class category community cluster"
ATTRIBUTES += " degree size color colour gender sex country city department club x lat latitude"
WEAK_ENDS = [("u", "v"), ("i", "j"), ("start", "end"), ("left", "right"), ("first", "second")]
WEAK_ENDS += [("n", "m")]
SIDES = {"1": "2", "a": "b", "one": "two", "i": "j", "x": "y", "u": "v", "0": "1"}
NODE = "node nodes id name label vertex gene protein symbol user person author paper member"
ENTITY = NODE + " actor interactor character item friend page article account seed seeds"
ENTITY += " coauthor collaborator student partner contact neighbor neighbour employee manager"
ENTITY += " company country city airport movie film product group organisation organization"
ENTITY += " department " + " ".join(KINDS)
TIME = "time times timestamp timestamps date dates datetime year created arrival arrived joined"
TIME += " born birth published ts t day when start onset since datum zeit jahr fecha année epoch"
TIME += " creation timeset founded"
NOT_TIME = "end last until stop updated modified duration zone elapsed travel spent"
NOT_AN_END = "weight score column organism taxid species synonyms alias aliases alt type role"
NOTES = "note notes comment comments description remark remarks"
OTHER = "weight weights score count value type sign rating strength distance cost amount age"
OTHER += " confidence interaction relation rank order cluster capacity length duration"
OTHER += " degree size colour color gender sex"
