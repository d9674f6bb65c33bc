"""Words that column names are often made of. They are one kind of evidence, and never complete."""

PARENTS = "father mother sire dam dad mum mom parents vater mutter père mère pere mere padre madre"
PARENTS += " pai mãe vader moeder ojciec matka otec отец мать 父 母 父亲 母亲"
ENDS = [
    ("older oldest earlier before", "younger youngest newer later after"),
    ("source src from sender origin", "target tgt trg dst dest destination to receiver recipient"),
    ("send sent writer", "receive received addressee"),
    ("citing citer referencing", "cited citee referenced"),
    ("follower bait regulator caller tf", "followee followed prey callee target"),
    ("ancestor predecessor advisor infector", "descendant successor advisee infectee"),
    ("parent ego head subject", "child alter tail object"),
    ("quelle von absender van afzender", "ziel nach an empfänger naar ontvanger"),
    ("origen origem origine fuente desde", "destino destinazione cible hasta hacia"),
    ("remitente remetente mittente expéditeur", "destinatario destinatário destinataire"),
]
OLDER = "older oldest old earlier before cited citee cites reference references referenced ref"
OLDER += " parent ancestor predecessor advisor mentor infector inviter dependency requires"
OLDER += f" dependencies prerequisite prerequisites teacher supervisor {PARENTS}"
YOUNGER = "younger youngest new newer later after citing citer referencing child descendant"
YOUNGER += " successor advisee mentee infectee invitee dependent children offspring pupil"
ONE_WAY = [
    ("sender absender", "receiver recipient empfänger"),
    ("follower", "followee followed"),
    ("caller", "callee"),
    ("regulator tf", "target"),
]
KINDS = (
    "user author actor person member customer client student employee director inventor reviewer"
    " editor developer player voter patient buyer witness",
    "item movie film product paper article book song track page post video game patent business"
    " repo repository course app anime recipe question charter document",
    "group event club company organisation organization board team community category tag artist",
    "gene protein",
    "disease pathway term",
    "drug compound chemical",
    "plant",
    "pollinator",
    "grave burial tomb site locality",
    "find artefact artifact ware taxon species",
)
ROLES = "friend follower followee source target from to other neighbor neighbour contact partner"
ROLES += " manager boss reply replied related similar linked mention mentioned retweeted next"
ROLES += " friends spouse recipient receiver addressee nominee"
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
PEOPLE = "nom nombre nome naam имя persona personne autor auteur autore lehrer schüler maître élève"
PEOPLE += " maestro alumno allievo mestre aluno kind enfant fils hijo filho figlio freund amigo"
TIME = "time times timestamp timestamps date dates datetime year created arrival arrived joined"
TIME += " born birth published ts t day when start onset since datum zeit jahr fecha année epoch"
TIME += " creation timeset founded birthdate birthyear año anno ano jaar rok år год дата 年 日期"
NOT_TIME = "end last until stop updated modified duration zone elapsed travel spent place"
NOT_AN_END = "weight score column organism taxid species synonyms alias aliases alt type role"
NOTES = "note notes comment comments description remark remarks"
OTHER = "weight weights score count value type sign rating strength distance cost amount age"
OTHER += " confidence interaction relation rank order cluster capacity length duration"
OTHER += " degree size colour color gender sex"
WEIGHTS = "weight weights weighted count counts strength repeats multiplicity frequency freq"
WEIGHTS += " gewicht peso poids"
TIES = "tie tied link linked edge connected connection adjacent exists present presence visible"
NOBODY = "unknown unk anonymous anon missing unidentified undefined nil unbekannt inconnu inconnue"
NOBODY += " desconocido desconocida desconhecido sconosciuto ignoto onbekend nieznany okänd ukendt"
NOBODY += " неизвестно неизвестен 不明 未知 不详 n.n. nn ?? ??? -1 -1.0 -9 -99 -999 -9999"
YES = "true t yes y ja oui si sí x + * present \u2713 \u2714 \u25cf"
NO = "false f no n nein non absent inf"
