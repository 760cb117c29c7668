let showChosen;

onDraw(() => {
  const first = purchaseFront[0], named = [[first, first.purchase ? "least purchase" : "nothing to spend"], ...(today ? [[today, "current"]] : [])];
  showChosen = drawFront(byId("new_money-chart"), {
    curve: purchaseFront, others: front, named, money: "purchase", title: `Purchase (${study.money})`, measure, log: byId("stretch").checked,
  });
  showChosen(chosen);
});
onPlan((plan) => showChosen(plan));
