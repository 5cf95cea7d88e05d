// Draws each chart from the figure that stands beside it as JSON.
for (const source of document.querySelectorAll("script[data-chart]")) {
  const {data, layout} = JSON.parse(source.textContent);
  const axis = own => ({automargin: true, gridcolor: "#e8ecf0", zerolinecolor: "#9aa6b4", ...own});
  Plotly.newPlot(source.dataset.chart, data, {
    height: 300,
    margin: {l: 10, r: 10, t: 10, b: 10},
    font: {family: getComputedStyle(document.body).fontFamily, size: 11, color: "#566272"},
    legend: {orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal"},
    dragmode: false,
    ...layout,
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
  }, {responsive: true, displayModeBar: false});
}
