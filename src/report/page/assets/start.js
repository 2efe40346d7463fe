// Fills the page, and hides the sections that have nothing to show.

function showSection(id, hasContent) {
  byId(id).hidden = document.querySelector(`nav a[href="#${id}"]`).hidden = !hasContent;
}

const hasResponse = data.envelopes.length > 0;
showHeading();
showWarnings();
showModel();
showCases(hasResponse);
showSection("cases", cases.length > 0);
showSection("families", showStatistics());
showSection("response", hasResponse);
if (hasResponse) {
  startViewer();
  showEnvelope(cases[viewer.case].kind);
}
showModes();
