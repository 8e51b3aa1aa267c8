from optbound.verification.document import check_format as check_format
from optbound.verification.document import verify as verify
from optbound.verification.verdicts import Check as Check
from optbound.verification.verdicts import accepted as accepted
