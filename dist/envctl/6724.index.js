"use strict";exports.id=6724,exports.ids=[6724],exports.modules={4343:((e,t,n)=>{n.r(t),n.d(t,{printFailure:()=>printFailure});var r=n(1784),i=n(3106),a=n(1803),o=n(4943),s=n(8486),c=n(4980);async function printFailure(e,t,l){let u=(0,r.bD)(l);if(l instanceof s.e){(0,c.yJ)(`Error: ${(0,a.g$)(u)}
See \`${e.name} --help\`.`);return}let d=l instanceof r.HR?l.findings:[],f=t?.has(`json`)?`json`:t?.value(`output`),p=!!process.env.ENVCTL_DEBUG||t?.has(`debug-errors`);if(t&&f===`json`)(0,c.Q2)({ok:!1,command:`${e.name} ${t.command}`,error:{type:l instanceof r.HR?l.type:`ExecutionError`,message:u,...l instanceof o.X&&{details:l.details},findings:(0,i.p)(d)}});else if(d.length>0&&(f===`sarif`||f===`markdown`))(0,c.yy)(await(await Promise.resolve().then(n.bind(n,7234))).renderFindingsAs(f,d)),(0,c.yJ)(`Error: ${(0,a.g$)(u)}`);else{d.length>0&&(0,c.yJ)(`${(0,a.vO)(d,{colour:(0,c.PG)(`stderr`)}).trimEnd()}

`);let e=!(l instanceof r.HR)&&(0,r.$N)(l)===void 0&&!p,t=u.split(`
`).map(a.g$).join(`
`);(0,c.yJ)(`Error: ${t}${e?`
Set ENVCTL_DEBUG=1 to see where this happened.`:``}`)}p&&console.error(l)}})};