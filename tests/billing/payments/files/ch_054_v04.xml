<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up for the tests: a batch of two QR payments, a reversal and a pending entry. -->
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.054.001.04">
  <BkToCstmrDbtCdtNtfctn>
    <GrpHdr><MsgId>TEST-1</MsgId><CreDtTm>2024-02-02T06:00:00</CreDtTm></GrpHdr>
    <Ntfctn>
      <Id>TEST-1-1</Id>
      <CreDtTm>2024-02-02T06:00:00</CreDtTm>
      <Acct><Id><IBAN>CH9300762011623852957</IBAN></Id></Acct>
      <Ntry>
        <Amt Ccy="CHF">3341.50</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Sts>BOOK</Sts>
        <BookgDt><Dt>2024-02-01</Dt></BookgDt>
        <AcctSvcrRef>E-1</AcctSvcrRef>
        <NtryDtls>
          <Btch><NbOfTxs>2</NbOfTxs></Btch>
          <TxDtls>
            <Refs><AcctSvcrRef>T-1</AcctSvcrRef></Refs>
            <Amt Ccy="CHF">3241.50</Amt>
            <CdtDbtInd>CRDT</CdtDbtInd>
            <RltdPties><Dbtr><Nm>Testkunde Zürich &amp; Söhne</Nm></Dbtr></RltdPties>
            <RmtInf><Strd><CdtrRefInf><Ref>000000000000001202400000016</Ref></CdtrRefInf></Strd></RmtInf>
          </TxDtls>
          <TxDtls>
            <Refs><AcctSvcrRef>T-2</AcctSvcrRef></Refs>
            <Amt Ccy="CHF">100</Amt>
            <CdtDbtInd>CRDT</CdtDbtInd>
            <RmtInf><Strd><CdtrRefInf><Ref>000000000000001202400000021</Ref></CdtrRefInf></Strd></RmtInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
      <Ntry>
        <Amt Ccy="CHF">100.00</Amt>
        <CdtDbtInd>DBIT</CdtDbtInd>
        <RvslInd>true</RvslInd>
        <Sts>BOOK</Sts>
        <BookgDt><Dt>2024-02-02</Dt></BookgDt>
        <NtryDtls>
          <TxDtls>
            <RmtInf><Strd><CdtrRefInf><Ref>000000000000001202400000021</Ref></CdtrRefInf></Strd></RmtInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
      <Ntry>
        <Amt Ccy="CHF">55.00</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Sts>PDNG</Sts>
      </Ntry>
    </Ntfctn>
  </BkToCstmrDbtCdtNtfctn>
</Document>
